using DeadOrGone.Sampling;

namespace DeadOrGone.Hazards;

/// <summary>A hazard and its integral from 0, or the derivatives of both in one parameter.</summary>
public readonly record struct HazardValue(Lanes Rate, Lanes Cumulative);

/// <summary>One additive part of a hazard. A new family derives from this and is listed in <see cref="Hazard"/>.</summary>
public abstract class HazardTerm
{
    /// <summary>The part's name in <c>predict(type = "components")</c>.</summary>
    public virtual string Component => "senescent";

    /// <summary>The inverse of the span of age over which survival can fall off a cliff. It sets quadrature steps.</summary>
    public virtual double Steepness => 0;

    /// <summary>Names, ranges, starts and weak priors, for lifespans of about the time scale.</summary>
    public abstract Parameter[] Parameters(double timeScale);

    public abstract void Assign(ReadOnlySpan<double> theta);

    /// <summary>The values at ages t ≥ 0, with one derivative for each parameter.</summary>
    public abstract HazardValue Evaluate(Lanes t, Span<HazardValue> derivatives);
}
