using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Hazards;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal.Records;

public enum Expert
{
    Ignore,
    Known,
    Possible,
    Evidence,
}

public enum Secondary
{
    None,
    Censor,
    Flagged,
    All,
}

/// <summary>The arguments of <c>fitDispersal()</c> that define the model: how animals live, and how they are recorded.</summary>
public sealed record DispersalSettings(HazardForm Hazard, double MinDispersalAge) : LifeSettings(Hazard, MinDispersalAge)
{
    public double CensusInterval { get; init; }
    public Expert Expert { get; init; }
    public Secondary Secondary { get; init; }

    /// <summary>The population's rate of growth, which sets how common each age is among animals of uncertain age.</summary>
    public double GrowthRate { get; init; }

    /// <summary>
    /// The likelihood pools the dead and the missing where a departure may lie on either side of the minimum dispersal
    /// age, but what became of one animal depends on which it was. This tells them apart, and splits sightings' fates.
    /// </summary>
    public bool ForHiddenStates { get; init; }

    /// <summary>Multiplies the number of earlier immigrants beside that of natives: for females and males in each group.</summary>
    public double[] ImmigrantWeights { get; init; } = [];

    /// <summary>Whether some animal's covariates of leaving change as it ages. The model sets it.</summary>
    public bool LeavingChanges { get; init; }

    /// <summary>Null to estimate it.</summary>
    public double? ProbFemale { get; init; }

    /// <summary>The names of the parameters that have one value for all sexes and groups.</summary>
    public IReadOnlyCollection<string> Shared { get; init; } = [];

    /// <summary>How many times wider than stated every prior is.</summary>
    public double PriorSpread { get; init; } = 1;

    /// <summary>Priors that replace the preset's, keyed like <c>a0</c>, <c>a0[f]</c> or <c>beta[x]</c>.</summary>
    public IReadOnlyDictionary<string, Prior> Priors { get; init; } = new Dictionary<string, Prior>();

    public double ImmigrantWeight(Sex sex, int group) =>
        ImmigrantWeights.Length == 0 ? 1 : ImmigrantWeights[2 * group + (int)sex];
}
