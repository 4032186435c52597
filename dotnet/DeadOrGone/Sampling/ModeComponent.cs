using System.Numerics.Tensors;

namespace DeadOrGone.Sampling;

/// <summary>
/// One mode's part of a density: the density times that mode's share of a mixture of t distributions, one on each mode:
/// pₘ(x) = p(x) tₘ(x) / Σₖ tₖ(x).
/// The parts add up to the density whatever the mixture, so sampling a part and a point together is exact
/// (Pompe, Holmes and Łatuszyński 2020).
/// </summary>
internal sealed class ModeComponent(ILogDensity density, NormalApproximation[] modes, int own) : ILogDensity
{
    private const double Freedom = 15;
    private readonly double[][][] _precisions = Array.ConvertAll(modes, mode =>
        (mode.Spread * mode.Spread).Inverse().ToRowArrays()
    );
    private readonly double[][] _slopes = Array.ConvertAll(modes, mode => new double[mode.Mode.Length]);
    private readonly double[] _offset = new double[density.Leading],
        _logs = new double[modes.Length];

    public int Dimension => density.Dimension;

    public int Leading => density.Leading;

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        double value = density.Evaluate(point, gradient);
        for (int m = 0; m < modes.Length; m++)
        {
            TensorPrimitives.Subtract(point[..Leading], modes[m].Mode, _offset);
            for (int i = 0; i < Leading; i++)
                _slopes[m][i] = TensorPrimitives.Dot<double>(_precisions[m][i], _offset);
            double spread = Freedom + TensorPrimitives.Dot<double>(_slopes[m], _offset);
            _logs[m] = modes[m].Height - 0.5 * (Freedom + Leading) * Math.Log(spread);
            TensorPrimitives.Multiply<double>(_slopes[m], -(Freedom + Leading) / spread, _slopes[m]);
        }
        double total = double.NegativeInfinity;
        foreach (double log in _logs)
            total = Numerics.Scalar.LogSumExp(total, log);
        for (int m = 0; m < modes.Length; m++)
            TensorPrimitives.MultiplyAdd(
                _slopes[m],
                (m == own ? 1 : 0) - Math.Exp(_logs[m] - total),
                gradient[..Leading],
                gradient
            );
        return value + _logs[own] - total;
    }
}
