namespace DeadOrGone.Sampling;

/// <summary>How a parameter θ follows from the unbounded z that the sampler moves.</summary>
public enum Transform
{
    /// <summary>θ = scale × z.</summary>
    Identity,

    /// <summary>θ = scale × exp(z).</summary>
    Log,

    /// <summary>θ = scale × log(1 + exp(z)): linear above the scale, which keeps ridges straight.</summary>
    Softplus,

    /// <summary>θ = the previous parameter / (scale × exp(z)): a gamma's rate, sampled as its mean.</summary>
    Rate,

    /// <summary>θ = scale / (1 + exp(−z)).</summary>
    Logit,

    /// <summary>θ = |z|: the sd of the effects that follow it. With a sign, its density is smooth through 0.</summary>
    Spread,

    /// <summary>A random effect or a smooth's coefficient, which <see cref="EffectMap"/> standardises.</summary>
    Effect,

    /// <summary>
    /// A constant hazard θ. For this and the next two, z is the log of the hazard's mean over the exposure.
    /// </summary>
    Level,

    /// <summary>θ in the hazard exp(θ + scale × next × t), where next is the next parameter.</summary>
    LogLevel,

    /// <summary>θ in the hazard k θᵏ tᵏ⁻¹, where k is the previous parameter.</summary>
    PowerLevel,
}

public sealed record Parameter(string Name, Transform Transform, double Scale, double Start, Prior Prior)
{
    /// <summary>The prior is on this parameter divided by the previous one.</summary>
    public bool PriorIsPerPrevious { get; init; }

    /// <summary>How far after this one in θ the "previous" or "next" parameter of its transform lies.</summary>
    public int PartnerOffset { get; init; } = Transform switch
    {
        Transform.LogLevel => 1,
        Transform.Rate or Transform.PowerLevel => -1,
        _ => 0,
    };

    /// <summary>For the levels of one hazard's parts, which all hold the same instance.</summary>
    public Exposure? Exposure { get; init; }

    /// <summary>For an sd: the effects that follow it are a smooth's coefficients, and not a factor's levels.</summary>
    public bool IsSmooth { get; init; }

    public bool IsLevel => Transform >= Transform.Level;

    public bool IsPositive => Transform is not (Transform.Identity or Transform.LogLevel or Transform.Effect);

    public static Parameter Probability(string name) => new(name, Transform.Logit, 1, 0.5, Prior.Uniform);

    public static Parameter Spread(string name) => new(name, Transform.Spread, 1, 0.3, Prior.Normal(0, 1));

    public static Parameter Effect(string name) => new(name, Transform.Effect, 1, 0, Prior.Normal(0, 1));

    /// <summary>The parameter under a prior that the user or a preset chose.</summary>
    public Parameter With(Prior prior)
    {
        bool fits =
            Transform == Transform.Logit ? prior.Family == PriorFamily.Beta
            : IsPositive ? prior.Family != PriorFamily.Beta
            : prior.Family == PriorFamily.Normal;
        if (fits)
            return this with { Prior = prior, PriorIsPerPrevious = false };
        string remedy =
            Transform == Transform.Logit ? "priorBeta()"
            : IsPositive ? "priorNormal(), priorLogNormal() or priorGamma()"
            : "priorNormal()";
        throw new InputException($"A {prior.Family} prior does not suit the range of `{Name}`. Use {remedy}.");
    }
}
