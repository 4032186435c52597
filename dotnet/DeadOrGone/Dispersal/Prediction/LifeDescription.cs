using DeadOrGone.Dispersal.Lives;

namespace DeadOrGone.Dispersal.Prediction;

/// <summary>Whose hazard of death a curve follows.</summary>
public enum Place
{
    /// <summary>A whole birth cohort, leavers included.</summary>
    Cohort,
    Home,
    Away,
}

/// <summary>The fitted model of one sex and group, and the animals whose curves are wanted.</summary>
/// <param name="Settings">Those of that sex and group.</param>
/// <param name="Names">Those of the parameters, in any order. Some may be of no use to a life.</param>
/// <param name="Draws">For each draw, the value of each of those parameters.</param>
/// <param name="Covariates">For each animal in turn, a row for each segment of its path.</param>
public sealed record LifeDescription(LifeSettings Settings, string[] Names, double[][] Draws, Covariates Covariates)
{
    public const double UsualTolerance = 1e-8;

    /// <summary>Each animal's weight in a mean over animals. They sum to 1.</summary>
    public double[] Weights { get; init; } = [1];

    /// <summary>The increasing ages, past the start age, at which a path moves on to its next row.</summary>
    public double[] Steps { get; init; } = [];

    /// <summary>The relative error that a cohort's integrals aim at.</summary>
    public double Tolerance { get; init; } = UsualTolerance;

    public Place Place { get; init; }

    /// <summary>Multiplies the hazard of "other" and of each named cause. Empty leaves them as fitted.</summary>
    public double[] CauseFactors { get; init; } = [];

    /// <summary>The move that curves of leaving describe.</summary>
    public Leaving Move { get; init; } = Leaving.Natal;
}
