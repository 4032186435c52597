using MathNet.Numerics.Integration;

namespace DeadOrGone.Numerics;

/// <summary>A fixed quadrature rule. Logs are kept because the smallest nodes underflow.</summary>
public sealed record Quadrature(double[] Nodes, double[] LogNodes, double[] LogWeights)
{
    private const double HalfLineStep = 0.25;
    private const double HalfLineStart = -9;

    /// <summary>For smooth integrands on (0, 1).</summary>
    public static Quadrature Smooth { get; } = Legendre(8);

    /// <summary>For integrands on (0, 1) with a spike or a power-law singularity at or just below 0.</summary>
    public static Quadrature SingularStart { get; } = TanhSinh();

    /// <summary>
    /// For (0, ∞). Nodes crowd towards 0, lie a quarter apart from about 1 to 100, then spread geometrically.
    /// Scale them to the integrand, and stop once it is negligible.
    /// </summary>
    public static Quadrature HalfLine { get; } = SoftplusRule();

    /// <summary>The first node of <see cref="HalfLine"/> that matters for an integrand like x^(power − 1) near 0.</summary>
    public static int HalfLineFirstNode(double power) =>
        (int)Math.Clamp((-Math.Log(26 / Math.Min(power, 8)) - HalfLineStart) / HalfLineStep, 0, 64);

    private static Quadrature Legendre(int order)
    {
        var rule = new GaussLegendreRule(0, 1, order);
        return FromLogs([.. rule.Abscissas.Zip(rule.Weights, (node, weight) => (Math.Log(node), Math.Log(weight)))]);
    }

    private static Quadrature TanhSinh()
    {
        const double step = 0.2;
        return FromLogs([
            .. Enumerable
                .Range(-20, 35)
                .Select(k =>
                {
                    double z = Math.PI * Math.Sinh(k * step);
                    return (
                        -Scalar.Softplus(-z),
                        Math.Log(step * Math.PI * Math.Cosh(k * step)) - Scalar.Softplus(z) - Scalar.Softplus(-z)
                    );
                }),
        ]);
    }

    private static Quadrature SoftplusRule() =>
        FromLogs([
            .. Enumerable
                .Range(0, 1024)
                .Select(k =>
                {
                    double t = HalfLineStart + k * HalfLineStep,
                        z = t - Math.Exp(-t),
                        growth = Math.Exp((t - 100) / 10);
                    double logSoftplus = z < -40 ? z : Math.Log(Scalar.Softplus(z));
                    double logNode = logSoftplus + Math.Log(1 + growth);
                    double logNodeSlope =
                        (1 + Math.Exp(-t)) * Math.Exp(-Scalar.Softplus(-z) - logSoftplus) + growth / (10 + 10 * growth);
                    return (logNode, logNode + Math.Log(HalfLineStep * logNodeSlope));
                }),
        ]);

    private static Quadrature FromLogs((double Node, double Weight)[] logs) =>
        new([.. logs.Select(l => Math.Exp(l.Node))], [.. logs.Select(l => l.Node)], [.. logs.Select(l => l.Weight)]);
}
