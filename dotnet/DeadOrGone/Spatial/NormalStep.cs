using MathNet.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Spatial;

/// <summary>A normal step along a folded axis, as matrices whose rows are padded with zeros.</summary>
internal sealed class NormalStep(FoldedAxis axis)
{
    private readonly Lanes[] _nodes = Pack(axis.Nodes),
        _weights = Pack([.. axis.Weights, .. new double[Padded(axis.Nodes.Length) - axis.Nodes.Length]]);

    /// <summary>The chance of a step from node i to node j: the step's density times j's quadrature weight.</summary>
    public Lanes[] Chances { get; } = NewMatrix(axis);

    public Lanes[] Transposed { get; } = NewMatrix(axis);

    /// <summary>In the log of the scale.</summary>
    public Lanes[] TransposedSlopes { get; } = NewMatrix(axis);

    public void Set(double scale)
    {
        // Narrower steps would make nonsense of the sums. The check against a finer grid shows whether the posterior
        // has any.
        double perScale = 1 / Math.Max(scale, axis.Narrowest),
            peak = perScale * Constants.InvSqrt2Pi,
            follows = scale > axis.Narrowest ? 1 : 0;
        for (int i = 0, cell = 0; i < axis.Nodes.Length; i++)
        {
            for (int v = 0; v < _nodes.Length; v++, cell++)
            {
                Lanes near = (_nodes[v] - All(axis.Nodes[i])) * perScale,
                    far = (_nodes[v] + All(axis.Nodes[i])) * perScale,
                    nearDensity = ExpAbove(-0.5 * near * near, -50),
                    farDensity = ExpAbove(-0.5 * far * far, -50),
                    density = nearDensity + farDensity,
                    own = First(axis.Nodes.Length - v * Lanes.Count, All(peak * axis.Weights[i]));
                Chances[cell] = density * _weights[v] * peak;
                Transposed[cell] = density * own;
                TransposedSlopes[cell] = follows * own * (nearDensity * near * near + farDensity * far * far - density);
            }
        }
    }

    private static Lanes[] NewMatrix(FoldedAxis axis) => new Lanes[axis.Nodes.Length * Vectors(axis.Nodes.Length)];
}
