using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal;

/// <summary>The records of one or more groups that share parameters, sorted into blocks.</summary>
public sealed class DispersalModel
{
    private readonly List<Block> _blocks = [];
    private readonly List<(int[] Records, int[] Rows)> _members = [];
    private readonly List<int> _unexplainedLeavings = [];
    private readonly List<int> _unreadFlags = [];

    private DispersalModel(
        DispersalSettings settings,
        LifeHistory[] records,
        IEnumerable<int[]> groups,
        Covariates covariates
    )
    {
        (Settings, Covariates) = (settings, covariates);
        CovariateReach = Array.ConvertAll(covariates.Columns, column => column.Max(Math.Abs));
        foreach (int[] group in groups)
            AddGroup(records, group);
        Layout = new ParameterLayout(settings, _blocks, covariates);
    }

    public DispersalSettings Settings { get; }

    public Covariates Covariates { get; }

    /// <summary>How far each covariate strays from its mean.</summary>
    public double[] CovariateReach { get; }

    public ParameterLayout Layout { get; }

    /// <summary>Every distinct record, whole.</summary>
    public IReadOnlyList<Block> Blocks => _blocks;

    /// <summary>For each block, its records and the row that each of them is.</summary>
    public IReadOnlyList<(int[] Records, int[] Rows)> Members => _members;

    /// <summary>Records whose confirmed leaving counts as alive.</summary>
    public IReadOnlyList<int> UnexplainedLeavings => _unexplainedLeavings;

    /// <summary>Flagged records whose flag changes nothing.</summary>
    public IReadOnlyList<int> UnreadFlags => _unreadFlags;

    /// <summary>What the likelihood explains of each record.</summary>
    public static Outcomes[] OutcomesOf(DispersalSettings settings, LifeHistory[] records)
    {
        var rules = records
            .GroupBy(record => record.Group)
            .ToDictionary(group => group.Key, group => new RecordRules(settings, [.. group]));
        return Array.ConvertAll(records, record => rules[record.Group].OutcomesOf(record));
    }

    /// <summary>One model a group, or one in all where covariates tie the groups together.</summary>
    public static DispersalModel[] Split(DispersalSettings settings, LifeHistory[] records, Covariates covariates)
    {
        int[][] groups =
        [
            .. Enumerable
                .Range(0, records.Length)
                .GroupBy(i => records[i].Group)
                .OrderBy(g => g.Key)
                .Select(g => g.ToArray()),
        ];
        return covariates.Count > 0
            ? [new(settings, records, groups, covariates)]
            : Array.ConvertAll(groups, group => new DispersalModel(settings, records, [group], covariates));
    }

    public Batch[] Batches(IEnumerable<Block> blocks) => Batch.Lay(blocks, Settings, Covariates);

    public ILogDensity Posterior(Batch[] batches) => Layout.Space.Posterior(new DispersalLikelihood(this, batches));

    /// <summary>The same likelihood with each record cut into factors, each a function of one age where that can be.</summary>
    public Block[] SeparateAges() =>
        [
            .. _blocks
                .SelectMany(block => block.Form.Factors().Select(form => (Key: (block.Group, Form: form), block.Rows)))
                .GroupBy(part => part.Key, part => part.Rows)
                .Select(parts =>
                {
                    (bool entry, bool exit) = (parts.Key.Form.HasEntry, parts.Key.Form.HasExit);
                    var rows = new Row[parts.Sum(part => part.Length)];
                    int count = 0;
                    foreach (Row[] part in parts)
                    {
                        foreach (Row row in part)
                            rows[count++] = row with { Entry = entry ? row.Entry : 0, Exit = exit ? row.Exit : 0 };
                    }
                    return new Block(parts.Key.Group, parts.Key.Form, Block.Merge(rows).Distinct);
                }),
        ];

    private void AddGroup(LifeHistory[] records, int[] members)
    {
        var rules = new RecordRules(Settings, Array.ConvertAll(members, i => records[i]));
        _unexplainedLeavings.AddRange(members.Where(i => rules.IsUnexplainedLeaving(records[i])));
        _unreadFlags.AddRange(members.Where(i => records[i].Flagged && !rules.ReadsFlag(records[i])));
        // Sorted, so that no sum, and so no draw, depends on the order of the records.
        foreach (
            var sameForm in members
                .GroupBy<int, RecordForm>(i => rules.FormOf(records[i]), ReferenceEqualityComparer.Instance)
                .OrderBy(sameForm => sameForm.Key.ToString(), StringComparer.Ordinal)
        )
        {
            int[] indices = [.. sameForm];
            (Row[] rows, int[] places) = Block.Merge(
                Array.ConvertAll(indices, i => new Row(
                    records[i].Pattern,
                    rules.EntryAge(records[i]),
                    rules.ExitAge(records[i]),
                    1
                ))
            );
            _blocks.Add(new Block(records[members[0]].Group, sameForm.Key, rows));
            _members.Add((indices, places));
        }
    }
}
