using DeadOrGone.Numerics;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>What covariates do to the lives of a batch's rows, and a total's derivatives in that. An instance serves one thread.</summary>
internal sealed class Traits
{
    /// <summary>The factor on the hazard of death.</summary>
    public Scratch<Lanes> Risk { get; } = new();

    public Scratch<Lanes> ByLogRisk { get; } = new();
}
