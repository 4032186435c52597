using DeadOrGone.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace DeadOrGone.Sampling;

/// <summary>A normal approximation at the highest mode found. It gives chains their starts and their first metric.</summary>
public sealed record Approximation(double[] Mode, Matrix<double> Spread)
{
    private const int Searches = 4;
    private const int MostAttempts = 100;

    public static Approximation Find(ILogDensity density, double[] start, Rng rng, RunControl control)
    {
        Peak? best = null;
        for (int attempt = 0, found = 0; attempt < MostAttempts && found < Searches; attempt++)
        {
            double jitter = Math.Min(2, 0.4 * attempt);
            Peak peak = Optimiser.Maximise(density, [.. start.Select(z => z + jitter * rng.Normal())], 1e-3, control);
            if (!double.IsFinite(peak.Value))
                continue;
            found++;
            if (best is null || peak.Value > best.Value)
                best = peak;
        }
        if (best is null)
        {
            throw new InputException(
                $"None of {MostAttempts} start values makes these data possible under the model. "
                    + "Check the units of the data against the priors and any fixed values."
            );
        }
        return At(density, best.Point, control);
    }

    /// <summary>From the curvature at a point. No direction is given a standard deviation above 2.</summary>
    public static Approximation At(ILogDensity density, double[] point, RunControl control) =>
        new(
            point,
            Optimiser.Curvature(density, point, control).MapEigenvalues(value => 1 / Math.Sqrt(Math.Max(value, 0.25)))
        );

    /// <summary>A draw, pulled towards the mode until its density is not far below what a normal would give.</summary>
    public double[] Draw(ILogDensity density, Rng rng, double inflation)
    {
        var gradient = new double[Mode.Length];
        double floor = density.Evaluate(Mode, gradient) - 2 * inflation * inflation * (Mode.Length + 5);
        var offset = Spread * CreateVector.Dense(Mode.Length, _ => rng.Normal());
        for (double reach = inflation; reach > 1e-3; reach *= 0.7)
        {
            double[] point = [.. Mode.Zip(offset, (mode, away) => mode + reach * away)];
            if (density.Evaluate(point, gradient) > floor)
                return point;
        }
        return [.. Mode];
    }
}
