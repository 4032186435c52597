using DeadOrGone.Numerics;

namespace DeadOrGone.Spatial;

/// <summary>A simulated value, and the variance that the simulation leaves in it.</summary>
public readonly record struct Estimate(double Value, double Variance)
{
    public static Estimate operator +(Estimate left, Estimate right) =>
        new(left.Value + right.Value, left.Variance + right.Variance);
}

/// <summary>The likelihood of the captures alone, with the hidden paths integrated out by a particle filter.</summary>
public sealed class MarginalLikelihood(SpatialModel model, Rng rng, RunControl control)
{
    private const int Particles = 96;
    private readonly CompleteLikelihood _rates = new(model);
    private readonly int _axes = model.Movement.Length;
    private readonly double[] _logWeights = new double[Particles];
    private readonly (double X, double Y)[] _steps = new (double, double)[model.Occasions];
    private (double X, double Y)[] _places = new (double, double)[Particles];
    private (double X, double Y)[] _next = new (double, double)[Particles];
    private int _pattern;

    private bool IsRounded => model.Precision > 0 && _axes > 0;

    public Estimate Log(double[] theta)
    {
        _rates.LogLikelihood(theta, new double[theta.Length]);
        Estimate total = default;
        foreach (Track track in model.Tracks)
        {
            control.ThrowIfCancelled();
            _pattern = track.Pattern;
            Place(track, 0, _places);
            for (int capture = 1; capture < track.Occasions.Length; capture++)
                total += ToNextCapture(track, capture);
            int count = _axes == 0 || track.Occasions[^1] == model.Occasions - 1 ? 1 : Particles;
            for (int m = 0; m < count; m++)
                _logWeights[m] = Math.Log(NeverSeenAgain(_places[m], track.Occasions[^1]));
            total += LogMean(count);
        }
        return total;
    }

    private Estimate ToNextCapture(Track track, int capture)
    {
        (int from, int to) = (track.Occasions[capture - 1], track.Occasions[capture]);
        double known = Math.Log(Recapture(to - 1));
        for (int t = from; t < to; t++)
            known += Math.Log(Survival(t));
        Place(track, capture, _next);
        int count = IsRounded || (to > from + 1 && _axes > 0) ? Particles : 1;
        for (int m = 0; m < count; m++)
            _logWeights[m] = LogPassage(_places[m], _next[m], from, to);
        Estimate estimate = LogMean(count);
        if (IsRounded)
            Resample();
        else
            (_places, _next) = (_next, _places);
        return estimate + new Estimate(known, 0);
    }

    private void Place(Track track, int capture, (double X, double Y)[] places)
    {
        Array.Fill(places, (track.X[capture], track.Y[capture]));
        for (int m = 0, tries = 0; IsRounded && m < Particles && tries < 20 * Particles; tries++)
        {
            (double x, double y) = (
                track.X[capture] + model.Precision * (rng.NextDouble() - 0.5),
                track.Y[capture] + (_axes > 1 ? model.Precision * (rng.NextDouble() - 0.5) : 0)
            );
            if (model.Areas[track.Occasions[capture]].Contains(x, y))
                places[m++] = (x, y);
        }
    }

    /// <summary>The log weight of one unseen path between two places.</summary>
    private double LogPassage((double X, double Y) start, (double X, double Y) end, int from, int to)
    {
        double log = 0;
        if (_axes > 0)
        {
            (double X, double Y) missing = (end.X - start.X, end.Y - start.Y);
            for (int t = from; t < to; t++)
            {
                _steps[t] = (Step(0, t), Step(1, t));
                missing = (missing.X - _steps[t].X, missing.Y - _steps[t].Y);
            }
            log =
                model.Kernel == KernelKind.Normal
                    ? CloseEvenly(missing, (end.X - start.X, end.Y - start.Y), from, to)
                    : CloseAtOnce(missing, from, to);
        }
        for (int t = from; t < to - 1; t++)
            log += Math.Log(Unseen(start = (start.X + _steps[t].X, start.Y + _steps[t].Y), t));
        return log;
    }

    /// <summary>A Brownian bridge, whose weight is the density of the whole move.</summary>
    private double CloseEvenly((double X, double Y) missing, (double X, double Y) move, int from, int to)
    {
        double log = 0;
        for (int axis = 0; axis < _axes; axis++)
        {
            double variance = 0;
            for (int t = from; t < to; t++)
                variance += Scale(axis, t) * Scale(axis, t);
            for (int t = from; t < to; t++)
                (axis == 0 ? ref _steps[t].X : ref _steps[t].Y) +=
                    (axis == 0 ? missing.X : missing.Y) * Scale(axis, t) * Scale(axis, t) / variance;
            log +=
                _rates.Kernels[axis].LogDensity((axis == 0 ? move.X : move.Y) / Math.Sqrt(variance))
                - 0.5 * Math.Log(variance);
        }
        return log;
    }

    /// <summary>
    /// With heavy tails one step covers most of the move. Any of them may, so the weight is their densities' harmonic
    /// mean.
    /// </summary>
    private double CloseAtOnce((double X, double Y) missing, int from, int to)
    {
        double log = 0;
        for (int axis = 0; axis < _axes; axis++)
        {
            int closing = from + (int)(rng.NextDouble() * (to - from));
            (axis == 0 ? ref _steps[closing].X : ref _steps[closing].Y) += axis == 0 ? missing.X : missing.Y;
            double logInverses = double.NegativeInfinity;
            for (int t = from; t < to; t++)
            {
                double z = (axis == 0 ? _steps[t].X : _steps[t].Y) / Scale(axis, t);
                logInverses = Scalar.LogSumExp(
                    logInverses,
                    Math.Log(Scale(axis, t)) - _rates.Kernels[axis].LogDensity(z)
                );
            }
            log += Math.Log(to - from) - logInverses;
        }
        return log;
    }

    private double NeverSeenAgain((double X, double Y) place, int from)
    {
        double dead = 0,
            alive = 1;
        for (int t = from; t < model.Gaps.Length && alive > 1e-4 * dead; t++)
        {
            dead += alive * (1 - Survival(t));
            alive *= Survival(t) * Unseen(place = (place.X + Step(0, t), place.Y + Step(1, t)), t);
        }
        return dead + alive;
    }

    /// <summary>
    /// The log of the weights' mean, corrected for the bias of taking a log. Leaves the weights as shares.
    /// </summary>
    private Estimate LogMean(int count)
    {
        if (count == 1)
            return new Estimate(_logWeights[0], 0);
        double peak = _logWeights.Max(),
            sum = 0,
            squares = 0;
        foreach (ref double weight in _logWeights.AsSpan())
            sum += weight = Math.Exp(weight - peak);
        foreach (ref double weight in _logWeights.AsSpan())
            squares += (weight /= sum) * weight;
        double variance = (count * squares - 1) / (count - 1);
        return new Estimate(peak + Math.Log(sum / count) + variance / 2, variance);
    }

    private void Resample()
    {
        double reached = _logWeights[0],
            offset = rng.NextDouble();
        for (int m = 0, source = 0; m < Particles; m++)
        {
            while (reached < (m + offset) / Particles && source < Particles - 1)
                reached += _logWeights[++source];
            _places[m] = _next[source];
        }
    }

    private double Survival(int interval) => _rates.Survival.Values[model.Survival.Rows[_pattern][interval]];

    private double Recapture(int interval) => _rates.Recapture.Values[model.Recapture.Rows[_pattern][interval]];

    private double Unseen((double X, double Y) place, int interval) =>
        _axes == 0 || model.Areas[interval + 1].Contains(place.X, place.Y) ? 1 - Recapture(interval) : 1;

    private double Scale(int axis, int interval) =>
        _rates.Scales[axis].Values[model.Movement[0].Rows[_pattern][interval]] * Math.Sqrt(model.Gaps[interval]);

    private double Step(int axis, int interval) =>
        axis < _axes ? Scale(axis, interval) * _rates.Kernels[axis].Draw(rng) : 0;
}
