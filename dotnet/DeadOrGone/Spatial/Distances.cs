using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Spatial;

/// <summary>The mean length of a move, by quadrature over the kernel itself.</summary>
public sealed class Distances(KernelKind kind)
{
    /// <summary>
    /// Even in the log of the step, from far inside the peak to far out in the heaviest tail allowed.
    /// </summary>
    private static readonly double[] Nodes = [.. Enumerable.Range(0, 88).Select(k => Math.Exp(-13 + 0.3 * k))];
    private static readonly Lanes[] PackedNodes = Pack(Nodes);
    private readonly Kernel _kernel = Kernel.Create(kind, []);

    /// <param name="scales">One for each axis.</param>
    public double Mean(double[] scales, double[] inverseDfs)
    {
        double[] alongX = Weights(inverseDfs[0]);
        if (scales.Length == 1)
            return scales[0] * Nodes.Zip(alongX, (node, weight) => node * weight).Sum();
        Lanes[] alongY = Pack(Weights(inverseDfs[1]));
        Lanes mean = default;
        for (int i = 0; i < Nodes.Length; i++)
        {
            Lanes dx = All(scales[0] * Nodes[i]);
            for (int j = 0; j < alongY.Length; j++)
            {
                Lanes dy = scales[1] * PackedNodes[j];
                mean += alongX[i] * alongY[j] * Vector.SquareRoot(MulAdd(dx, dx, dy * dy));
            }
        }
        return Vector.Sum(mean);
    }

    public double[] Density(double[] steps, double scale, double inverseDf)
    {
        _kernel.SetShape(inverseDf);
        return Array.ConvertAll(steps, step => Math.Exp(_kernel.LogDensity(step / scale)) / scale);
    }

    private double[] Weights(double inverseDf)
    {
        double[] weights = [.. Density(Nodes, 1, inverseDf).Zip(Nodes, (density, node) => density * node)];
        double total = weights.Sum();
        return Array.ConvertAll(weights, weight => weight / total);
    }
}
