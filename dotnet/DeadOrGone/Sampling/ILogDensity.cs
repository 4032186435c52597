namespace DeadOrGone.Sampling;

/// <summary>All that a sampler or an optimiser knows of a model. An instance serves one thread.</summary>
public interface ILogDensity
{
    int Dimension { get; }

    /// <summary>
    /// How many of the first coordinates need a dense metric. The rest are near independent standard normals.
    /// </summary>
    int Leading => Dimension;

    /// <summary>
    /// The log density up to a constant, filling the gradient. Not finite where the point is impossible.
    /// </summary>
    double Evaluate(ReadOnlySpan<double> point, Span<double> gradient);
}

/// <summary>Variables that a density is conditional on, and that are redrawn between a sampler's steps.</summary>
public interface IHidden
{
    /// <summary>Has the density's next evaluation redraw them first, at its point.</summary>
    /// <param name="isKept">That point is one of the chain's draws.</param>
    void RedrawAtNextPoint(bool isKept);
}

/// <summary>A density as a function of its leading coordinates alone.</summary>
internal sealed class LeadingDensity : ILogDensity
{
    private readonly ILogDensity _whole;
    private readonly double[] _point,
        _gradient;

    private LeadingDensity(ILogDensity whole, double[] point) =>
        (_whole, _point, _gradient) = (whole, point, new double[point.Length]);

    public int Dimension => _whole.Leading;

    /// <param name="point">Holds the other coordinates. Those that it lacks are 0.</param>
    public static ILogDensity Of(ILogDensity whole, double[] point) =>
        whole.Leading == whole.Dimension
            ? whole
            : new LeadingDensity(whole, [.. point, .. new double[whole.Dimension - point.Length]]);

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        point.CopyTo(_point);
        double value = _whole.Evaluate(_point, _gradient);
        _gradient.AsSpan(0, Dimension).CopyTo(gradient);
        return value;
    }
}

/// <summary>
/// A density with some coordinates held at given values. A standard normal about each takes its place.
/// </summary>
internal sealed class PinnedDensity(ILogDensity whole, (int Coordinate, double Value)[] pins) : ILogDensity
{
    private readonly double[] _point = new double[whole.Dimension];

    public int Dimension => whole.Dimension;

    public int Leading => whole.Leading;

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        point.CopyTo(_point);
        foreach ((int k, double value) in pins)
            _point[k] = value;
        double total = whole.Evaluate(_point, gradient);
        foreach ((int k, double value) in pins)
        {
            gradient[k] = value - point[k];
            total -= gradient[k] * gradient[k] / 2;
        }
        return total;
    }
}
