using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Hazards;

/// <summary>A hazard and its integral from 0, or anything that comes in such a pair: derivatives, or weights.</summary>
public record struct HazardValue(Lanes Rate, Lanes Cumulative);

/// <summary>The ages at which a hazard is wanted.</summary>
public readonly ref struct HazardAges(ReadOnlySpan<Lanes> t)
{
    public ReadOnlySpan<Lanes> T { get; } = t;

    /// <summary>Given only to a <see cref="MoveTerm"/>.</summary>
    public ReadOnlySpan<Lanes> LogT { get; init; }

    /// <summary>Each vector's place among the linear predictors. Empty where covariates play no part.</summary>
    public ReadOnlySpan<int> Rows { get; init; }
}

/// <summary>
/// One additive term of a hazard. It describes itself, and gathers the gradient of whatever is computed from it. An
/// instance serves one thread.
/// </summary>
/// <param name="name">What <c>predict(fit, "components")</c> calls it.</param>
/// <param name="parameters">With their priors. A joint prior is an sd, and then the coefficients that have it.</param>
public abstract class HazardTerm(string name, Parameter[] parameters)
{
    public string Name => name;

    public Parameter[] Parameters => parameters;

    /// <summary>The ages at which the hazard is not continuous. Every quadrature ends a panel there.</summary>
    public virtual double[] Jumps => [];

    /// <summary>The ages at which only a derivative is not continuous.</summary>
    public virtual double[] Knots => [];

    /// <summary>The inverse of the span of age over which survival can fall off a cliff. It sets quadrature steps.</summary>
    public virtual double Steepness => 0;

    /// <summary>For each parameter, what covariates do to it, or null. Only a <see cref="FormulaTerm{T}"/> has any.</summary>
    public LinearPredictor?[]? Predictors { get; set; }

    /// <summary>Takes new parameters and clears the gradient. False for absurd ones, which no prior gives weight to.</summary>
    public abstract bool Assign(ReadOnlySpan<double> theta);

    /// <summary>Adds its values at ages of 0 or more to the sums, or if it is the first term sets them.</summary>
    public abstract void Add(HazardAges ages, Span<HazardValue> sums, bool isFirst);

    /// <summary>Gathers the gradient of Σ weight.Rate × rate + weight.Cumulative × cumulative over the last ages.</summary>
    public abstract void Gather(HazardAges ages, ReadOnlySpan<HazardValue> weights);

    public abstract void AddGradientTo(Span<double> gradient);
}

/// <summary>A term that can also be the whole hazard of a move, whose age has the density g = h exp(−H).</summary>
public abstract class MoveTerm(string name, Parameter[] parameters) : HazardTerm(name, parameters)
{
    /// <summary>Just past age 0, g is like the age to this power, less 1.</summary>
    public virtual double Power => 1;

    /// <summary>An age past which g only falls.</summary>
    public abstract double LatestPeak { get; }

    /// <summary>An age past which g is negligible.</summary>
    public virtual double Reach => double.PositiveInfinity;

    /// <summary>The longest scale for <see cref="HalfLineNodes"/> that resolves g between its knots.</summary>
    public abstract double QuadratureScale { get; }

    public abstract Lanes LogDensity(Lanes u, Lanes logU);

    /// <summary>Gathers the gradient of weight × log g.</summary>
    public abstract void GatherDensity(Lanes weight, Lanes u, Lanes logU);

    /// <summary>d log g / d log u.</summary>
    public abstract Lanes DensityElasticity(Lanes u);
}
