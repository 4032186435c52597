using System.Runtime.CompilerServices;
using DeadOrGone.Numerics;

namespace DeadOrGone.Spatial;

/// <summary>An animal at one occasion, with the design rows of the interval that led there.</summary>
internal struct Stop
{
    public double X,
        Y,
        RootGap;
    public int Occasion,
        SurvivalRow,
        RecaptureRow,
        MovementRow;
    public bool Seen,
        Located,
        Inside;
}

/// <summary>
/// Every animal's hidden path and time of death. Positions after death are summed out, since they would only tie the
/// scales to their old values.
/// </summary>
internal sealed class Paths
{
    private const int MostTries = 20;
    private readonly SpatialModel _model;
    private readonly CompleteLikelihood _likelihood;
    private readonly Rng _rng;
    private readonly int _axes;
    private readonly Stop[] _stops;
    private readonly (int First, int LastSeen, int LastAlive, int End)[] _animals;
    private readonly (int From, int To)[] _gaps;

    /// <summary>
    /// Animals whose first or last capture has no position, with their first and last stops that have, or −1.
    /// </summary>
    private readonly List<(int Animal, int FirstLocated, int LastLocated)> _looseEnds = [];
    private readonly (double X, double Y, bool Inside)[] _proposal;

    public Paths(SpatialModel model, CompleteLikelihood likelihood, Rng rng)
    {
        (_model, _likelihood, _rng, _axes) = (model, likelihood, rng, model.Movement.Length);
        _proposal = new (double, double, bool)[model.Occasions];
        _stops = new Stop[model.Tracks.Sum(track => model.Occasions - track.Occasions[0])];
        _animals = new (int, int, int, int)[model.Tracks.Length];
        List<(int, int)> gaps = [];
        for (int a = 0, first = 0; a < _animals.Length; first = _animals[a++].End)
        {
            Track track = model.Tracks[a];
            int offset = first - track.Occasions[0];
            Lay(track, offset);
            _animals[a] = (first, offset + track.Occasions[^1], offset + track.Occasions[^1], offset + model.Occasions);
            int[] located = [.. track.Occasions.Select(t => offset + t).Where(s => _stops[s].Located)];
            gaps.AddRange(located.Zip(located.Skip(1)).Where(gap => gap.Second > gap.First + 1));
            if (_axes > 0 && !(_stops[first].Located && _stops[_animals[a].LastSeen].Located))
                _looseEnds.Add((a, located.FirstOrDefault(-1), located.LastOrDefault(-1)));
        }
        _gaps = _axes == 0 ? [] : [.. gaps];
    }

    public Stop[] Stops => _stops;

    /// <summary>The pairs of located stops that have hidden ones between them.</summary>
    public (int From, int To)[] Gaps => _gaps;

    /// <summary>Redraws everything hidden at the likelihood's current rates, and tallies it there.</summary>
    public void Update()
    {
        foreach ((int from, int to) in _gaps)
            RedrawGap(from, to);
        foreach ((int animal, int firstLocated, int lastLocated) in _looseEnds)
            RedrawLooseEnds(animal, firstLocated, lastLocated);
        _likelihood.ClearTallies();
        for (int a = 0; a < _animals.Length; a++)
        {
            if (_model.Precision > 0 && _axes > 0)
                RedrawCaptures(a);
            RedrawEnd(a, MostTries);
            Tally(a);
        }
    }

    /// <summary>
    /// Draws every life after its last sighting afresh, whatever it was before, and tallies the paths.
    /// </summary>
    public void Complete()
    {
        _likelihood.ClearTallies();
        for (int a = 0; a < _animals.Length; a++)
        {
            RedrawEnd(a, tries: 100_000);
            Tally(a);
        }
    }

    public HiddenState State()
    {
        double[] living = new double[_model.Occasions],
            outside = new double[_model.Occasions];
        foreach (var animal in _animals)
        {
            foreach (ref Stop stop in _stops.AsSpan((animal.First + 1)..(animal.LastAlive + 1)))
            {
                living[stop.Occasion]++;
                if (!stop.Inside)
                    outside[stop.Occasion]++;
            }
        }
        return new HiddenState(Deviance(), living, outside);
    }

    private double Deviance()
    {
        double log = _likelihood.Recapture.LogChanceOfCounts();
        // Scales are multiplied up and logged now and then, which saves a log for each step.
        double scales = 1;
        foreach (var animal in _axes == 0 ? [] : _animals)
        {
            for (int s = animal.First + 1; s <= animal.LastSeen; s++)
            {
                if (!_stops[s].Located)
                    continue;
                log += LogStep(s, _stops[s].X - _stops[s - 1].X, _stops[s].Y - _stops[s - 1].Y);
                scales *= Scale(0, _stops[s]) * (_axes > 1 ? Scale(1, _stops[s]) : 1);
                if (scales is < 1e-100 or > 1e100)
                    (log, scales) = (log - Math.Log(scales), 1);
            }
        }
        return -2 * (log - Math.Log(scales));
    }

    private void Lay(Track track, int offset)
    {
        int known = Array.FindIndex(track.X, double.IsFinite);
        (double x, double y) = known < 0 ? Anywhere(track.Occasions[0]) : (track.X[known], track.Y[known]);
        for (int t = track.Occasions[0], capture = -1; t < _model.Occasions; t++)
        {
            ref Stop stop = ref _stops[offset + t];
            stop.Seen = capture + 1 < track.Occasions.Length && track.Occasions[capture + 1] == t;
            if (stop.Seen)
                capture++;
            stop.Located = stop.Seen && double.IsFinite(track.X[capture]);
            if (stop.Located)
                (x, y) = (track.X[capture], track.Y[capture]);
            (stop.Occasion, stop.X, stop.Y) = (t, x, y);
            stop.Inside = stop.Located || IsInside(stop.X, stop.Y, t);
            if (t == track.Occasions[0])
                continue;
            (stop.SurvivalRow, stop.RecaptureRow) = (
                _model.Survival.Rows[track.Pattern][t - 1],
                _model.Recapture.Rows[track.Pattern][t - 1]
            );
            (stop.MovementRow, stop.RootGap) = (
                _axes == 0 ? 0 : _model.Movement[0].Rows[track.Pattern][t - 1],
                Math.Sqrt(_model.Gaps[t - 1])
            );
        }
    }

    /// <summary>
    /// Simulates lives after the last sighting until one goes unseen. This is rejection sampling, and exact.
    /// </summary>
    private void RedrawEnd(int a, int tries)
    {
        (_, int lastSeen, _, int end) = _animals[a];
        double[] survival = _likelihood.Survival.Values,
            recapture = _likelihood.Recapture.Values;
        for (int attempt = 0; attempt < tries; attempt++)
        {
            (double x, double y, bool seen) = (_stops[lastSeen].X, _stops[lastSeen].Y, false);
            int s = lastSeen + 1;
            for (; s < end && !seen; s++)
            {
                ref Stop stop = ref _stops[s];
                // One uniform decides both survival and, given that, detection.
                double chance = survival[stop.SurvivalRow],
                    uniform = _rng.NextDouble();
                if (uniform > chance)
                    break;
                (x, y) = (x + Step(0, stop), y + Step(1, stop));
                bool inside = IsInside(x, y, stop.Occasion);
                _proposal[stop.Occasion] = (x, y, inside);
                seen = inside & uniform < chance * recapture[stop.RecaptureRow];
            }
            if (seen)
                continue;
            _animals[a].LastAlive = s - 1;
            Accept(lastSeen + 1, s);
            return;
        }
    }

    /// <summary>
    /// Simulates steps inwards from both sightings. One step, chosen at random, covers the distance that remains.
    /// </summary>
    private void RedrawGap(int from, int to)
    {
        int closing = from + 1 + (int)(_rng.NextDouble() * (to - from));
        (double x, double y, double endX, double endY) = (_stops[from].X, _stops[from].Y, _stops[to].X, _stops[to].Y);
        double odds = 1;
        for (int s = from + 1; s < closing; s++)
            odds *= Propose(s, x += Step(0, _stops[s]), y += Step(1, _stops[s]));
        for (int s = to; s > closing; s--)
            odds *= Propose(s - 1, endX -= Step(0, _stops[s]), endY -= Step(1, _stops[s]));
        odds *= Math.Exp(
            LogStep(closing, endX - x, endY - y)
                - LogStep(closing, _stops[closing].X - _stops[closing - 1].X, _stops[closing].Y - _stops[closing - 1].Y)
        );
        if (_rng.NextDouble() < odds)
            Accept(from + 1, to);
    }

    /// <summary>
    /// Walks back from the first known position, and on from the last. Before the data, a first capture is as likely
    /// anywhere in the area, so an animal with no position at all starts from a random place.
    /// </summary>
    private void RedrawLooseEnds(int a, int firstLocated, int lastLocated)
    {
        (int first, int lastSeen, int lastAlive, _) = _animals[a];
        if (firstLocated > first)
        {
            (double x, double y, double odds) = (_stops[firstLocated].X, _stops[firstLocated].Y, 1);
            for (int s = firstLocated; s > first; s--)
                odds *= Propose(s - 1, x -= Step(0, _stops[s]), y -= Step(1, _stops[s]));
            if (_rng.NextDouble() < odds)
                Accept(first, firstLocated);
        }
        if (lastLocated < lastSeen)
        {
            int from = Math.Max(lastLocated, first);
            (double x, double y) =
                lastLocated < 0 ? Anywhere(_stops[first].Occasion) : (_stops[from].X, _stops[from].Y);
            double odds = lastLocated < 0 ? Propose(first, x, y) : 1;
            for (int s = from + 1; s <= lastAlive; s++)
                odds *= Propose(s, x += Step(0, _stops[s]), y += Step(1, _stops[s]));
            if (_rng.NextDouble() < odds)
                Accept(lastLocated < 0 ? first : from + 1, lastAlive + 1);
        }
    }

    private (double X, double Y) Anywhere(int occasion)
    {
        (double x, double y) = (0, 0);
        for (int attempt = 0; attempt < 1000 && (attempt == 0 || !IsInside(x, y, occasion)); attempt++)
            (x, y) = _model.Areas[occasion].InBox(_rng.NextDouble(), _axes > 1 ? _rng.NextDouble() : 0.5);
        return (x, y);
    }

    /// <summary>Moves each capture's true position within its square of rounding.</summary>
    private void RedrawCaptures(int a)
    {
        Track track = _model.Tracks[a];
        for (int capture = 0; capture < track.Occasions.Length; capture++)
        {
            int s = _animals[a].First + track.Occasions[capture] - track.Occasions[0];
            double x = track.X[capture] + _model.Precision * (_rng.NextDouble() - 0.5);
            double y = track.Y[capture] + (_axes > 1 ? _model.Precision * (_rng.NextDouble() - 0.5) : 0);
            if (!_stops[s].Located || !IsInside(x, y, _stops[s].Occasion))
                continue;
            double logOdds = LogNeighbours(a, s, x, y) - LogNeighbours(a, s, _stops[s].X, _stops[s].Y);
            if (logOdds >= 0 || _rng.NextDouble() < Math.Exp(logOdds))
                (_stops[s].X, _stops[s].Y) = (x, y);
        }
    }

    private double LogNeighbours(int a, int s, double x, double y) =>
        (s > _animals[a].First ? LogStep(s, x - _stops[s - 1].X, y - _stops[s - 1].Y) : 0)
        + (s < _animals[a].LastAlive ? LogStep(s + 1, _stops[s + 1].X - x, _stops[s + 1].Y - y) : 0);

    /// <summary>
    /// Notes a new hidden position, and returns its chance of what was seen there over the old one's.
    /// </summary>
    private double Propose(int s, double x, double y)
    {
        ref Stop stop = ref _stops[s];
        bool inside = IsInside(x, y, stop.Occasion);
        _proposal[stop.Occasion] = (x, y, inside);
        if (stop.Seen)
            return inside ? 1 : 0;
        double missed = 1 - _likelihood.Recapture.Values[stop.RecaptureRow];
        return (inside ? missed : 1) / (stop.Inside ? missed : 1);
    }

    private void Accept(int from, int to)
    {
        foreach (ref Stop stop in _stops.AsSpan(from..to))
            (stop.X, stop.Y, stop.Inside) = _proposal[stop.Occasion];
    }

    private void Tally(int a)
    {
        (int first, _, int lastAlive, int end) = _animals[a];
        (Rates survival, Rates recapture) = (_likelihood.Survival, _likelihood.Recapture);
        if (lastAlive + 1 < end)
            survival.No[_stops[lastAlive + 1].SurvivalRow]++;
        for (int s = first + 1; s <= lastAlive; s++)
        {
            ref Stop stop = ref _stops[s];
            survival.Yes[stop.SurvivalRow]++;
            recapture.Yes[stop.RecaptureRow] += Unsafe.BitCast<bool, byte>(stop.Seen);
            recapture.No[stop.RecaptureRow] += Unsafe.BitCast<bool, byte>(stop.Inside & !stop.Seen);
            for (int axis = 0; axis < _axes; axis++)
            {
                _likelihood.Scales[axis].Yes[stop.MovementRow]++;
                _likelihood
                    .Kernels[axis]
                    .Tally(
                        stop.MovementRow,
                        (axis == 0 ? stop.X - _stops[s - 1].X : stop.Y - _stops[s - 1].Y) / stop.RootGap
                    );
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsInside(double x, double y, int occasion) => _axes == 0 || _model.Areas[occasion].Contains(x, y);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Scale(int axis, in Stop stop) => _likelihood.Scales[axis].Values[stop.MovementRow] * stop.RootGap;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Step(int axis, in Stop stop) =>
        axis < _axes ? Scale(axis, stop) * _likelihood.Kernels[axis].Draw(_rng) : 0;

    /// <summary>The log density of the step to a stop, less the logs of the scales.</summary>
    private double LogStep(int s, double dx, double dy) =>
        _likelihood.Kernels[0].LogDensity(dx / Scale(0, _stops[s]))
        + (_axes > 1 ? _likelihood.Kernels[1].LogDensity(dy / Scale(1, _stops[s])) : 0);
}
