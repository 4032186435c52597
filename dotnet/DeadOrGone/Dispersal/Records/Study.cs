using DeadOrGone.Dispersal.Lives;

namespace DeadOrGone.Dispersal.Records;

/// <summary>The records that are fitted. Sightings add a history for each.</summary>
public sealed record Study(LifeHistory[] Records, Covariates Covariates)
{
    public Survey? Survey { get; init; }

    public SightingHistory[] Histories { get; init; } = [];

    /// <summary>For each record, in order. Empty if no covariate changes.</summary>
    public Change[][] Changes { get; init; } = [];

    /// <summary>The records of each group, in the order of the groups.</summary>
    public int[][] Groups() =>
        Array.TrueForAll(Records, record => record.Group == Records[0].Group) && Records.Length > 0
            ?
            [
                [.. Enumerable.Range(0, Records.Length)],
            ]
            :
            [
                .. Enumerable
                    .Range(0, Records.Length)
                    .GroupBy(i => Records[i].Group)
                    .OrderBy(g => g.Key)
                    .Select(g => g.ToArray()),
            ];
}

