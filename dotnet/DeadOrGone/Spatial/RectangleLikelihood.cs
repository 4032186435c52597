using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Spatial;

/// <summary>
/// The likelihood of normal steps in a rectangle, with nearly all that is hidden summed out. A missed animal either was
/// not looked for, at 1 − recapture, or was looked for while it was outside. Only the second kind keeps a position.
/// </summary>
internal sealed class RectangleLikelihood : ILikelihood, IHidden
{
    private readonly SpatialModel _model;
    private readonly Rng _rng;
    private readonly RectangleEnds _ends;
    private readonly CompleteLikelihood _summed,
        _whole;
    private readonly Paths _paths;
    private readonly double[] _seen,
        _missed,
        _scratch;

    /// <summary>
    /// The steps between sightings on neighbouring occasions: their number in each row, and their squares along each
    /// axis.
    /// </summary>
    private readonly double[] _directSteps;
    private readonly double[][] _directSquares;

    /// <summary>The stops whose positions the likelihood holds: sightings, and misses that were looked for.</summary>
    private readonly bool[] _held;
    private readonly Stop[] _proposal;
    private (bool IsDue, bool IsKept) _redraw;

    public RectangleLikelihood(SpatialModel model, EndGrid grid, Rng rng)
    {
        (_model, _rng, _ends, _summed, _whole) = (model, rng, new RectangleEnds(model, grid), new(model), new(model));
        _paths = new Paths(model, _whole, rng);
        _summed.TallyKnownLives(model);
        (_seen, _missed, _scratch) = (
            [.. _summed.Recapture.Yes],
            [.. _summed.Recapture.No],
            new double[model.Space().Count]
        );
        (_held, _proposal) = (Array.ConvertAll(Stops, stop => stop.Seen), new Stop[model.Occasions]);
        _directSteps = new double[model.Movement[0].Design.Rows];
        _directSquares = Array.ConvertAll(model.Movement, _ => new double[_directSteps.Length]);
        for (int s = 1; s < Stops.Length; s++)
        {
            // An animal's first stop has no gap.
            if (!Stops[s].Seen || !Stops[s - 1].Seen || Stops[s].RootGap == 0)
                continue;
            _directSteps[Stops[s].MovementRow]++;
            for (int axis = 0; axis < _directSquares.Length; axis++)
                _directSquares[axis][Stops[s].MovementRow] += Math.Pow(Move(axis, s - 1, s) / Stops[s].RootGap, 2);
        }
        Tally();
    }

    public List<HiddenState> Kept { get; } = [];

    private Stop[] Stops => _paths.Stops;

    /// <summary>One rectangle, exact positions for all captures, and for each animal one scale on each axis.</summary>
    public static bool Suits(SpatialModel model) =>
        model is { Kernel: KernelKind.Normal, Precision: 0, Areas: [Rectangle, ..] }
        && Array.TrueForAll(model.Areas, area => area == model.Areas[0])
        && Array.TrueForAll(model.Tracks, track => Array.TrueForAll(track.X, double.IsFinite))
        && model
            .Tracks.GroupBy(track => track.Pattern)
            .All(alike =>
            {
                int[] rows =
                [
                    .. model.Movement[0].Rows[alike.Key][alike.Min(track => track.Occasions[0])..].Distinct(),
                ];
                return Array.TrueForAll(rows, row => model.Movement[0].Design.AreAlike(row, rows[0]));
            });

    public void RedrawAtNextPoint(bool isKept) => _redraw = (true, isKept);

    public double LogLikelihood(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        if (_redraw.IsDue)
            Redraw(theta);
        double total = _summed.LogLikelihood(theta, gradient) + _ends.Sum(_summed);
        _summed.PassOn(theta, gradient);
        return total;
    }

    private void Redraw(ReadOnlySpan<double> theta)
    {
        _whole.LogLikelihood(theta, _scratch);
        foreach ((int from, int to) in _paths.Gaps)
            RedrawGap(from, to);
        Tally();
        if (_redraw.IsKept)
        {
            _paths.Complete();
            Kept.Add(_paths.State());
        }
        _redraw = default;
    }

    /// <summary>
    /// Fills in the positions that were summed out, offers a whole new path, and draws which misses were looked for.
    /// </summary>
    private void RedrawGap(int from, int to)
    {
        for (int start = from, s = from + 1; s <= to; s++)
        {
            if (!_held[s])
                continue;
            Bridge(Stops.AsSpan(start..(s + 1)));
            start = s;
        }
        Span<Stop> path = Stops.AsSpan(from..(to + 1)),
            proposal = _proposal.AsSpan(0, path.Length);
        path.CopyTo(proposal);
        Bridge(proposal);
        double[] recapture = _whole.Recapture.Values;
        double odds = 1;
        for (int s = 1; s < path.Length - 1; s++)
        {
            if (path[s].Inside != proposal[s].Inside)
                odds = proposal[s].Inside
                    ? odds * (1 - recapture[path[s].RecaptureRow])
                    : odds / (1 - recapture[path[s].RecaptureRow]);
        }
        if (odds >= 1 || _rng.NextDouble() < odds)
            proposal.CopyTo(path);
        for (int s = from + 1; s < to; s++)
            _held[s] = !Stops[s].Inside && _rng.NextDouble() < recapture[Stops[s].RecaptureRow];
    }

    /// <summary>Draws a Brownian bridge between the first stop and the last.</summary>
    private void Bridge(Span<Stop> path)
    {
        double left = 0;
        foreach (ref Stop stop in path[1..])
            left += stop.RootGap * stop.RootGap;
        Rates[] scales = _whole.Scales;
        for (int s = 1; s < path.Length - 1; s++)
        {
            ref Stop stop = ref path[s];
            double gap = stop.RootGap * stop.RootGap,
                share = gap / left,
                spread = Math.Sqrt(gap * (1 - share));
            stop.X =
                path[s - 1].X
                + share * (path[^1].X - path[s - 1].X)
                + spread * scales[0].Values[stop.MovementRow] * _rng.Normal();
            if (scales.Length > 1)
                stop.Y =
                    path[s - 1].Y
                    + share * (path[^1].Y - path[s - 1].Y)
                    + spread * scales[1].Values[stop.MovementRow] * _rng.Normal();
            stop.Inside = _model.Areas[0].Contains(stop.X, stop.Y);
            left -= gap;
        }
    }

    private void Tally()
    {
        Rates recapture = _summed.Recapture;
        _seen.CopyTo(recapture.Yes, 0);
        _missed.CopyTo(recapture.No, 0);
        for (int axis = 0; axis < _directSquares.Length; axis++)
        {
            _directSteps.CopyTo(_summed.Scales[axis].Yes, 0);
            _summed.Kernels[axis].ClearTally();
            for (int row = 0; row < _directSteps.Length; row++)
                _summed.Kernels[axis].Tally(row, Math.Sqrt(_directSquares[axis][row]));
        }
        foreach ((int from, int to) in _paths.Gaps)
        {
            double span = 0;
            for (int start = from, s = from + 1; s <= to; s++)
            {
                ref Stop stop = ref Stops[s];
                span += stop.RootGap * stop.RootGap;
                if (!_held[s])
                    continue;
                if (s < to)
                    (recapture.Yes[stop.RecaptureRow], recapture.No[stop.RecaptureRow]) = (
                        recapture.Yes[stop.RecaptureRow] + 1,
                        recapture.No[stop.RecaptureRow] - 1
                    );
                for (int axis = 0; axis < _directSquares.Length; axis++)
                {
                    _summed.Scales[axis].Yes[stop.MovementRow]++;
                    _summed.Kernels[axis].Tally(stop.MovementRow, Move(axis, start, s) / Math.Sqrt(span));
                }
                (start, span) = (s, 0);
            }
        }
    }

    private double Move(int axis, int from, int to) =>
        axis == 0 ? Stops[to].X - Stops[from].X : Stops[to].Y - Stops[from].Y;
}
