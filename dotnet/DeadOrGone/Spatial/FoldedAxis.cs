using MathNet.Numerics.Integration;

namespace DeadOrGone.Spatial;

/// <summary>
/// Gauss–Legendre nodes along one side of a rectangle. All that is summed on them is symmetric, so only one half is
/// kept.
/// </summary>
internal sealed class FoldedAxis
{
    private readonly double _centre;

    public FoldedAxis((double From, double To) side, int count)
    {
        (_centre, double half) = ((side.From + side.To) / 2, (side.To - side.From) / 2);
        var rule = new GaussLegendreRule(-half, half, 2 * count);
        (Nodes, Weights, Narrowest) = (rule.Abscissas[count..], rule.Weights[count..], 0.8 * half / count);
    }

    /// <summary>Distances from the centre.</summary>
    public double[] Nodes { get; }

    public double[] Weights { get; }

    /// <summary>The scale of the narrowest step that the nodes can follow at all.</summary>
    public double Narrowest { get; }

    /// <summary>The weights that interpolate an even function at a place.</summary>
    public double[] Interpolation(double place)
    {
        double[] weights = [.. Enumerable.Repeat(1.0, Nodes.Length)];
        double square = (place - _centre) * (place - _centre);
        for (int i = 0; i < Nodes.Length; i++)
        {
            for (int j = 0; j < Nodes.Length; j++)
                weights[i] *= i == j ? 1 : (square - Nodes[j] * Nodes[j]) / (Nodes[i] * Nodes[i] - Nodes[j] * Nodes[j]);
        }
        return weights;
    }
}
