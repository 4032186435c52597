using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace DeadOrGone.Sampling;

public sealed record Peak(double[] Point, double Value, bool Converged);

/// <summary>Climbs a log density by BFGS.</summary>
/// <remarks>
/// MathNet's minimisers throw when a trial point is impossible; these models need a search that steps back.
/// </remarks>
public static class Optimiser
{
    private const int MostIterations = 2000;
    private const double LongestStep = 3;

    /// <param name="tolerance">Stop when the gain, both seen and expected, is below this.</param>
    /// <param name="inverseCurvature">Rows of a first guess at the inverse of minus the Hessian.</param>
    public static Peak Maximise(
        ILogDensity density,
        double[] start,
        double tolerance,
        RunControl control,
        double[][]? inverseCurvature = null
    )
    {
        int n = density.Dimension;
        double[] point = [.. start],
            gradient = new double[n],
            trial = new double[n],
            trialGradient = new double[n];
        double[] direction = new double[n],
            change = new double[n],
            product = new double[n];
        double value = density.Evaluate(point, gradient);
        if (!double.IsFinite(value))
            return new Peak(point, double.NegativeInfinity, false);
        double[][] inverse = inverseCurvature?.Select(row => row.ToArray()).ToArray()
            ?? [.. Enumerable.Range(0, n).Select(i => Enumerable.Range(0, n).Select(j => i == j ? 1.0 : 0).ToArray())];

        double lastGain = double.PositiveInfinity;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            control.ThrowIfCancelled();
            for (int i = 0; i < n; i++)
                direction[i] = TensorPrimitives.Dot<double>(inverse[i], gradient);
            double slope = TensorPrimitives.Dot<double>(direction, gradient);
            if (!(slope > 0) || Math.Max(slope, lastGain) < tolerance)
                return new Peak(point, value, slope < tolerance);

            double step = Math.Min(1, LongestStep / Math.Abs(TensorPrimitives.MaxMagnitude<double>(direction))),
                trialValue;
            for (; ; step *= 0.3)
            {
                if (step * slope < 1e-15 * (1 + Math.Abs(value)))
                    return new Peak(point, value, slope < 1e-3);
                TensorPrimitives.MultiplyAdd<double>(direction, step, point, trial);
                trialValue = density.Evaluate(trial, trialGradient);
                if (trialValue >= value + 1e-4 * step * slope)
                    break;
            }

            TensorPrimitives.Multiply<double>(direction, step, direction);
            TensorPrimitives.Subtract<double>(gradient, trialGradient, change);
            UpdateInverse(inverse, direction, change, product);
            (point, trial, gradient, trialGradient) = (trial, point, trialGradient, gradient);
            (lastGain, value) = (trialValue - value, trialValue);
        }
        return new Peak(point, value, false);
    }

    /// <summary>Minus the Hessian, from central differences of the gradient.</summary>
    /// <param name="rough">Takes one-sided differences, at half the cost.</param>
    public static Matrix<double> Curvature(
        ILogDensity density,
        double[] point,
        RunControl control,
        double step = 1e-4,
        bool rough = false
    )
    {
        int n = density.Dimension;
        var curvature = Matrix<double>.Build.Dense(n, n);
        double[] moved = [.. point],
            centre = new double[n],
            above = new double[n],
            below = new double[n];
        density.Evaluate(point, centre);
        for (int i = 0; i < n; i++)
        {
            control.ThrowIfCancelled();
            moved[i] = point[i] + step;
            bool hasAbove = double.IsFinite(density.Evaluate(moved, above));
            moved[i] = point[i] - step;
            bool hasBelow = !(rough && hasAbove) && double.IsFinite(density.Evaluate(moved, below));
            moved[i] = point[i];
            // At the edge of the possible points, the difference is one-sided.
            double width = hasAbove && hasBelow ? 2 * step : step;
            for (int j = 0; j < n; j++)
                curvature[j, i] = ((hasBelow ? below : centre)[j] - (hasAbove ? above : centre)[j]) / width;
        }
        return 0.5 * (curvature + curvature.Transpose());
    }

    /// <summary>
    /// BFGS: B ← (I − s yᵀ/sᵀy) B (I − y sᵀ/sᵀy) + s sᵀ/sᵀy, for the step s and the gradient's fall y.
    /// </summary>
    private static void UpdateInverse(double[][] inverse, double[] step, double[] change, double[] product)
    {
        double curvature = TensorPrimitives.Dot<double>(step, change);
        if (!(curvature > 1e-10 * TensorPrimitives.Norm<double>(step) * TensorPrimitives.Norm<double>(change)))
            return;
        for (int i = 0; i < step.Length; i++)
            product[i] = TensorPrimitives.Dot<double>(inverse[i], change);
        double stretch = 1 + TensorPrimitives.Dot<double>(change, product) / curvature;
        for (int i = 0; i < step.Length; i++)
        {
            TensorPrimitives.MultiplyAdd<double>(
                step,
                (stretch * step[i] - product[i]) / curvature,
                inverse[i],
                inverse[i]
            );
            TensorPrimitives.MultiplyAdd<double>(product, -step[i] / curvature, inverse[i], inverse[i]);
        }
    }
}
