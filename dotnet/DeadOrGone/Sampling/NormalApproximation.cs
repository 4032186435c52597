using DeadOrGone.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace DeadOrGone.Sampling;

/// <summary>
/// A normal approximation at a mode of the leading coordinates. It gives chains their starts and their first metric.
/// </summary>
/// <param name="Height">The log density there.</param>
/// <param name="LogMass">The log of the approximation's integral, up to a constant.</param>
public sealed record NormalApproximation(double[] Mode, Matrix<double> Spread, double Height, double LogMass)
{
    /// <summary>From the curvature at a point. No direction is given a standard deviation above 2.</summary>
    public static NormalApproximation At(ILogDensity density, double[] point, RunControl control)
    {
        density = LeadingDensity.Of(density, point);
        point = point[..density.Dimension];
        double height = density.Evaluate(point, new double[point.Length]),
            logMass = height;
        Matrix<double> spread = Optimiser
            .Curvature(density, point, control)
            .MapEigenvalues(value =>
            {
                double sd = 1 / Math.Sqrt(Math.Max(value, 0.25));
                logMass += Math.Log(sd);
                return sd;
            });
        return new(point, spread, height, logMass);
    }

    /// <summary>A draw, pulled towards the mode until its density is not far below what a normal would give.</summary>
    public double[] Draw(ILogDensity density, Rng rng, double inflation)
    {
        if (density.Dimension > Mode.Length)
            return
            [
                .. Draw(LeadingDensity.Of(density, []), rng, inflation),
                .. Enumerable.Range(0, density.Dimension - Mode.Length).Select(_ => rng.Normal()),
            ];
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
