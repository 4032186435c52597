using MathNet.Numerics.Integration;
using MathNet.Numerics.Interpolation;

namespace DeadOrGone.Numerics;

/// <summary>A Gauss rule on (0, 1) that also integrates from 0 up to each of its own nodes.</summary>
public static class PanelRule
{
    /// <summary>With the panel's end, the nodes fill whole vectors.</summary>
    public const int Order = 7;
    private static readonly GaussLegendreRule Rule = new(0, 1, Order);

    public static double[] Nodes { get; } = Rule.Abscissas;

    public static double[] Weights { get; } = Rule.Weights;

    private static double[][] Partial { get; } = [.. Nodes.Append(1).Select(WeightsUpTo)];

    /// <summary>The integral up to a node, or with <see cref="Order"/> up to 1, from the values at the nodes.</summary>
    public static double IntegralUpTo(int node, ReadOnlySpan<double> values)
    {
        double sum = 0;
        for (int k = 0; k < Order; k++)
            sum += Partial[node][k] * values[k];
        return sum;
    }

    private static double[] WeightsUpTo(double end) =>
        Array.ConvertAll(Nodes, node =>
        {
            var basis = NevillePolynomialInterpolation.Interpolate(Nodes, Nodes.Select(each => each == node ? 1.0 : 0));
            return GaussLegendreRule.Integrate(basis.Interpolate, 0, end, Order);
        });
}
