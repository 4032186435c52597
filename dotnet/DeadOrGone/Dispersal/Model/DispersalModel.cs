using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Observations.Bounds;
using DeadOrGone.Dispersal.Observations.Sightings;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal.Model;

/// <summary>The records of one or more groups that share parameters, sorted into blocks.</summary>
public sealed class DispersalModel
{
    private readonly List<Block> _blocks = [];
    private readonly List<(int[] Records, int[] Rows)> _members = [];
    private readonly List<int> _unexplainedLeavings = [];
    private readonly List<int> _unreadFlags = [];
    private readonly Dictionary<int, GroupRules> _rules;
    private readonly Dictionary<(int Group, Sex Sex), double[]> _breakpoints = [];
    private readonly StudyDesign _design;

    /// <param name="like">A model whose rules and parameters this one takes in place of its own.</param>
    private DispersalModel(DispersalSettings settings, Study study, int[][] groups, DispersalModel? like = null)
    {
        settings = settings with { LeavingChanges = study.ChangesOn("dispersal", "stayers") };
        if (study.Survey is not null && settings.NamedCauses.Length == 0 && study.ChangesOn("found"))
            throw new InputException("In sighting histories the formula for `found` cannot change over time. Use fixed covariates there.");
        (Settings, Covariates, Survey) = (settings, study.Covariates, study.Survey);
        CovariateExtent = Covariates.Extent();
        _rules = like?._rules
            ?? groups.ToDictionary(
                group => study.Records[group[0]].Group,
                group => new GroupRules(settings, study, group)
            );
        foreach (int[] group in groups)
            AddGroup(study, group);
        Layout = like?.Layout ?? new ParameterLayout(settings, _blocks, Covariates, Survey);
        var predictors = new LinearPredictors(settings, Covariates, Layout.Beta);
        // With causes, the chance that a death is found changes at the minimum dispersal age.
        List<double> jumps = settings.NamedCauses.Length > 0 ? [settings.MinDispersalAge] : [];
        foreach ((int group, GroupSlots slots) in Layout.Groups)
        {
            foreach ((int sex, SexSlots? own) in slots.Sexes.Index().Where(each => each.Item is not null))
            {
                var life = new Life(settings.Of((Sex)sex, group), own!.Life, predictors);
                _breakpoints[(group, (Sex)sex)] = Array.ConvertAll(life.Breakpoints, t => settings.StartAge + t);
                jumps.AddRange(life.Jumps.Select(t => settings.StartAge + t));
            }
        }
        _design = new StudyDesign(settings, Covariates, Survey) { Jumps = [.. jumps.Where(double.IsFinite).Distinct().Order()] };
    }

    public DispersalSettings Settings { get; }

    public Covariates Covariates { get; }

    /// <summary>Null unless the records are sighting histories.</summary>
    public Survey? Survey { get; }

    public (double[] Reach, double Radius) CovariateExtent { get; }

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
    public static Outcomes[] OutcomesOf(DispersalSettings settings, Study study)
    {
        var outcomes = new Outcomes[study.Records.Length];
        foreach (int[] group in study.Groups())
        {
            var rules = new GroupRules(settings, study, group);
            foreach (int i in group)
                outcomes[i] = rules.OutcomesOf(study, i);
        }
        return outcomes;
    }

    /// <summary>One model a group, or one in all where shared parameters tie the groups together.</summary>
    public static DispersalModel[] Split(DispersalSettings settings, Study study) =>
        !study.Covariates.IsEmpty || study.Survey is not null || settings.Shared.Count > 0 || settings.NamedCauses.Length > 0
            ? [new(settings, study, study.Groups())]
            : Array.ConvertAll(study.Groups(), group => new DispersalModel(settings, study, [group]));

    /// <summary>This model for other records, such as the histories that its own animals might have had.</summary>
    public DispersalModel For(Study study) =>
        new(
            Settings,
            study,
            Array.FindAll(study.Groups(), group => _rules.ContainsKey(study.Records[group[0]].Group)),
            this
        );

    /// <param name="level">How finely unknown ages are summed out.</param>
    public Batch[] Batches(IReadOnlyList<Block> blocks, Resolution level = default)
    {
        return
        [
            .. blocks
                .Zip(Block.Starts(blocks), (block, start) => new PlacedBlock(block, start))
                .GroupBy(placed => (placed.Block.Group, placed.Block.Form.Kind))
                .SelectMany(alike =>
                    alike.Key.Kind switch
                    {
                        RecordKind.Exact => RecordBatch.Lay(alike, _design),
                        RecordKind.Bounded or RecordKind.Changing => BoundedBatch.Lay(alike, _design, level),
                        _ => SightingBatch.Lay(alike, _design, level),
                    }
                ),
        ];
    }

    /// <summary>The ages at which the likelihood of a block's rows is not smooth. A row at such an age lies past it.</summary>
    public IEnumerable<double> Breakpoints(Block block)
    {
        double slack = 1e-12 * Settings.Hazard.TimeScale;
        IEnumerable<double> ofLives = new[] { Sex.Female, Sex.Male }
            .Where(sex => block.Form[sex] is not null)
            .SelectMany(sex => _breakpoints[(block.Group, sex)]);
        // The end of a loss's interval meets a jump too. Where the intervals differ, rows have no Gauss rule to spoil.
        double[] waits = _design.Jumps.Length == 0 ? [] : [.. block.Rows.Select(row => row.Within).Distinct().Take(8)];
        return ofLives
            .Concat(_design.Jumps.SelectMany(age => waits.Select(wait => age - wait)))
            .Concat(Settings.DeathAtBirth ? [Settings.StartAge + 2 * slack] : [])
            .Select(age => age - slack)
            .Distinct();
    }

    public ILogDensity Posterior(Batch[] batches) => Layout.Space.Posterior(new DispersalLikelihood(this, batches));

    private void AddGroup(Study study, int[] members)
    {
        GroupRules rules = _rules[study.Records[members[0]].Group];
        _unexplainedLeavings.AddRange(members.Where(i => rules.IsUnexplainedLeaving(study, i)));
        _unreadFlags.AddRange(members.Where(i => study.Records[i].Flagged && !rules.ReadsFlag(study, i)));
        // Sorted, so that no sum, and so no draw, depends on the order of the records.
        foreach (
            var sameForm in members
                .GroupBy<int, RecordForm>(i => rules.FormOf(study, i), ReferenceEqualityComparer.Instance)
                .OrderBy(sameForm => sameForm.Key.ToString(), StringComparer.Ordinal)
        )
        {
            int[] indices = [.. sameForm];
            (Block block, int[] rows) = rules.BlockOf(study, sameForm.Key, indices);
            _blocks.Add(block);
            _members.Add((indices, rows));
        }
    }
}
