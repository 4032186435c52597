using DeadOrGone.Dispersal.Lives;

namespace DeadOrGone.Dispersal.Records;

/// <summary>The records that are fitted. Sightings add a history for each.</summary>
public sealed record Study(LifeHistory[] Records, Covariates Covariates)
{
    public Survey? Survey { get; init; }

    public SightingHistory[] Histories { get; init; } = [];

    /// <summary>For each record, in order. Empty if no covariate changes.</summary>
    public Change[][] Changes { get; init; } = [];

    /// <summary>Whether what acts on one of these parts changes in some record's life.</summary>
    public bool ChangesOn(params string[] parts)
    {
        double[][] columns = [.. Covariates.Columns.Where((_, k) => parts.Contains(Covariates.Parts[k]))];
        int[][] levels = [.. Covariates.Random.Where(term => parts.Contains(term.Part)).Select(term => term.Levels)];
        bool Differ(int one, int other) =>
            Array.Exists(columns, column => column[one] != column[other]) || Array.Exists(levels, own => own[one] != own[other]);
        return columns.Length + levels.Length > 0
            && Changes.Index().Any(each => each.Item.Any(change => Differ(change.Pattern, Records[each.Index].Pattern)));
    }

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

