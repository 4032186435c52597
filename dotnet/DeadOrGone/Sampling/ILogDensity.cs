namespace DeadOrGone.Sampling;

/// <summary>All that a sampler or an optimiser knows of a model. An instance serves one thread.</summary>
public interface ILogDensity
{
    int Dimension { get; }

    /// <summary>The log density up to a constant, filling the gradient. Not finite where the point is impossible.</summary>
    double Evaluate(ReadOnlySpan<double> point, Span<double> gradient);
}
