using DeadOrGone.Sampling;

namespace DeadOrGone.Hazards;

/// <summary>A hazard and its integral from 0, or anything that comes in such a pair: derivatives, or weights.</summary>
public record struct HazardValue(Lanes Rate, Lanes Cumulative);

/// <summary>
/// One additive part of a hazard. A new family is a struct with this interface, listed in <see cref="Hazard"/>.
/// Being a struct gets its formula compiled into the loop over ages.
/// </summary>
public interface IHazardTerm<TSelf>
    where TSelf : struct, IHazardTerm<TSelf>
{
    /// <summary>The inverse of the span of age over which survival can fall off a cliff. It sets quadrature steps.</summary>
    double Steepness { get; }

    /// <summary>Names, ranges, starts and weak priors, for lifespans of about the time scale.</summary>
    static abstract Parameter[] Parameters(double timeScale);

    /// <summary>Each lane may have parameters of its own.</summary>
    static abstract TSelf From(ReadOnlySpan<Lanes> theta);

    /// <summary>The values at ages t ≥ 0, with one derivative for each parameter.</summary>
    HazardValue Evaluate(Lanes t, Span<HazardValue> derivatives);
}
