namespace DeadOrGone.Sampling;

/// <summary>How a parameter θ follows from the unbounded z that the sampler moves.</summary>
public enum Transform
{
    /// <summary>θ = scale × z.</summary>
    Identity,

    /// <summary>θ = z − scale × the next parameter: an intercept, sampled as the line's height at a later age.</summary>
    Intercept,

    /// <summary>θ = scale × exp(z).</summary>
    Log,

    /// <summary>θ = scale × log(1 + exp(z)): linear above the scale, which keeps ridges straight.</summary>
    Softplus,

    /// <summary>θ = the previous parameter / (scale × exp(z)): a gamma's rate, sampled as its mean.</summary>
    Rate,

    /// <summary>θ = 1 / (1 + exp(−z)).</summary>
    Logit,
}

public sealed record Parameter(string Name, Transform Transform, double Scale, double Start, Prior Prior)
{
    /// <summary>The prior is on this parameter divided by the previous one.</summary>
    public bool PriorIsPerPrevious { get; init; }

    public bool IsPositive => Transform is not (Transform.Identity or Transform.Intercept);

    public static Parameter Probability(string name) => new(name, Transform.Logit, 1, 0.5, Prior.Uniform);

    /// <summary>The parameter under a prior that the user or a preset chose.</summary>
    public Parameter With(Prior prior)
    {
        bool fits = Transform == Transform.Logit ? prior.Family == PriorFamily.Beta
            : IsPositive ? prior.Family != PriorFamily.Beta : prior.Family == PriorFamily.Normal;
        if (fits) return this with { Prior = prior, PriorIsPerPrevious = false };
        string remedy = Transform == Transform.Logit ? "priorBeta()"
            : IsPositive ? "priorNormal(), priorLogNormal() or priorGamma()" : "priorNormal()";
        throw new InputException($"A {prior.Family} prior does not suit the range of `{Name}`. Use {remedy}.");
    }
}
