using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Sampling;

/// <summary>
/// A triangular map that takes standard normal coordinates u to about a posterior's shape: skewed, curved and of uneven
/// width. Step j has v = u exp(Σ Widening × Soft(earlier u)), and adds Linear × v + Bent × √(1 + v²) to the point. All
/// slopes are bounded, so tails stay tame. It is an exact change of variables however poor its fit.
/// </summary>
/// <param name="Pivots">The coordinate that each step settles. No later step moves it.</param>
/// <param name="Widening">For each step, its effect on the log widths of the later ones.</param>
internal sealed record TransportMap(
    double[] Centre,
    int[] Pivots,
    double[][] Linear,
    double[][] Bent,
    double[][] Widening
)
{
    public static double Bend(double v) => Math.Sqrt(1 + v * v);

    public static double Soft(double u) => u / Math.Sqrt(1 + 0.25 * u * u);

    /// <summary>The v at which linear × v + bent × √(1 + v²) has this value.</summary>
    public static double Unbend(double value, double linear, double bent)
    {
        double gap = linear * linear - bent * bent;
        return (linear * value - bent * Math.Sqrt(value * value + gap)) / gap;
    }

    /// <summary>The coordinates of a point. Those beyond the map's own are kept.</summary>
    public double[] Inverse(double[] point)
    {
        double[] u = [.. point],
            rest = [.. point.Zip(Centre, (z, centre) => z - centre)],
            logWidths = new double[Centre.Length];
        foreach ((int j, int pivot) in Pivots.Index())
        {
            double v = Unbend(rest[pivot], Linear[j][pivot], Bent[j][pivot]);
            u[j] = v * Math.Exp(-logWidths[j]);
            for (int i = 0; i < rest.Length; i++)
            {
                rest[i] -= Linear[j][i] * v + Bent[j][i] * Bend(v);
                logWidths[i] += Widening[j][i] * Soft(u[j]);
            }
        }
        return u;
    }
}

/// <summary>A density in the coordinates u of a transport map. An instance serves one thread.</summary>
internal sealed class TransportedDensity : ILogDensity
{
    private readonly ILogDensity _plain;
    private readonly SquareMatrix _linear,
        _bent,
        _widening;
    private readonly double[] _centre,
        _ownBent,
        _point,
        _byPoint;
    private readonly double[] _u,
        _v,
        _bends,
        _widths,
        _first,
        _second;
    private readonly int _count;

    public TransportedDensity(ILogDensity plain, TransportMap map)
    {
        (_plain, _count) = (plain, map.Centre.Length);
        (_linear, _bent, _widening) = (new(map.Linear), new(map.Bent), new(map.Widening));
        double[] Padding(IEnumerable<double> values) =>
            [.. values.Concat(new double[Padded(_count)]).Take(Padded(_count))];
        _centre = Padding(map.Centre);
        _ownBent = Padding(map.Pivots.Select((pivot, j) => map.Bent[j][pivot] / map.Linear[j][pivot]));
        (_u, _v, _bends, _widths, _first, _second) = (
            Padding([]),
            Padding([]),
            Padding([]),
            Padding([]),
            Padding([]),
            Padding([])
        );
        (_point, _byPoint) = (new double[Padded(Dimension)], new double[Padded(Dimension)]);
    }

    public int Dimension => _plain.Dimension;

    public int Leading => _plain.Leading;

    public double[] Plain(double[] point)
    {
        Forward(point);
        return _point[..Dimension];
    }

    /// <summary>The gradient at a point, given the plain density's there.</summary>
    public double[] Gradient(double[] point, double[] plain)
    {
        var gradient = new double[Dimension];
        Forward(point);
        plain.CopyTo(_byPoint, 0);
        Backward(gradient);
        return gradient;
    }

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        double value = Forward(point) + _plain.Evaluate(_point.AsSpan(0, Dimension), _byPoint.AsSpan(0, Dimension));
        Backward(gradient);
        return value;
    }

    /// <summary>The log Jacobian, up to a constant.</summary>
    private double Forward(ReadOnlySpan<double> point)
    {
        point[.._count].CopyTo(_u);
        for (int i = 0; i < _u.Length; i += Lanes.Count)
        {
            Lanes u = new(_u, i);
            (u / Vector.SquareRoot(MulAdd(0.25 * u, u, Lanes.One))).CopyTo(_first, i);
        }
        _widening.Multiply(_first, _widths);
        Lanes logJacobian = default;
        for (int i = 0; i < _u.Length; i += Lanes.Count)
        {
            Lanes logWidth = new(_widths, i),
                width = Exp(logWidth),
                v = width * new Lanes(_u, i),
                bend = Vector.SquareRoot(MulAdd(v, v, Lanes.One));
            logJacobian += logWidth + Log(Lanes.One + new Lanes(_ownBent, i) * v / bend);
            width.CopyTo(_widths, i);
            v.CopyTo(_v, i);
            bend.CopyTo(_bends, i);
        }
        _linear.Multiply(_v, _first);
        _bent.Multiply(_bends, _second);
        for (int i = 0; i < _u.Length; i += Lanes.Count)
            (new Lanes(_centre, i) + new Lanes(_first, i) + new Lanes(_second, i)).CopyTo(_point, i);
        point[_count..].CopyTo(_point.AsSpan(_count));
        return Vector.Sum(logJacobian);
    }

    private void Backward(Span<double> gradient)
    {
        _linear.MultiplyTransposed(_byPoint, _first);
        _bent.MultiplyTransposed(_byPoint, _second);
        for (int i = 0; i < _u.Length; i += Lanes.Count)
        {
            Lanes v = new(_v, i),
                perBend = Lanes.One / new Lanes(_bends, i),
                own = new(_ownBent, i),
                byV =
                    new Lanes(_first, i)
                    + new Lanes(_second, i) * v * perBend
                    + own * perBend * perBend * perBend / (Lanes.One + own * v * perBend);
            (byV * new Lanes(_widths, i)).CopyTo(_first, i);
            MulAdd(byV, v, Lanes.One).CopyTo(_second, i);
        }
        _widening.MultiplyTransposed(_second, _v);
        for (int i = 0; i < _u.Length; i += Lanes.Count)
        {
            Lanes u = new(_u, i),
                square = MulAdd(0.25 * u, u, Lanes.One);
            (new Lanes(_first, i) + new Lanes(_v, i) / (square * Vector.SquareRoot(square))).CopyTo(_first, i);
        }
        _first.AsSpan(0, _count).CopyTo(gradient);
        _byPoint.AsSpan(_count..Dimension).CopyTo(gradient[_count..]);
    }
}
