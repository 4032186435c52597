using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using MathNet.Numerics.Differentiation;

[assembly: Parallelizable(ParallelScope.Fixtures)]

namespace DeadOrGone.Tests;

/// <summary>Independent checks that several models share.</summary>
internal static class Oracles
{
    public static double Slope(Func<double, double> function, double at, double step = 1e-4) =>
        new NumericalDerivative(5, 2) { StepType = StepType.Absolute, StepSize = step }.EvaluateDerivative(
            function,
            at,
            1
        );

    public static double[] Near(double[] point, Rng rng, double spread) =>
        [.. point.Select(z => z + spread * rng.Normal())];

    public static void AssertGradientIsNumerical(ILogDensity density, double[] point, double step = 1e-4)
    {
        double[] gradient = new double[point.Length],
            unused = new double[point.Length];
        double value = density.Evaluate(point, gradient);
        Assert.That(double.IsFinite(value), "The point must be possible.");
        for (int k = 0; k < point.Length; k++)
        {
            double numerical = Slope(
                z => density.Evaluate([.. point[..k], z, .. point[(k + 1)..]], unused),
                point[k],
                step
            );
            Assert.That(gradient[k], Is.EqualTo(numerical).Within(1e-5 * (1 + Math.Abs(numerical))), $"Parameter {k}");
        }
    }

    public static void AssertAllocatesNothing(ILogDensity density, double[] point)
    {
        var gradient = new double[point.Length];
        density.Evaluate(point, gradient);
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int i = 0; i < 4; i++)
                density.Evaluate(point, gradient);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
        // A collection that another test sets off can move this thread's count. An allocation shows in every round.
        Assert.That(Math.Min(Allocated(), Math.Min(Allocated(), Allocated())), Is.Zero);
    }
}
