namespace DeadOrGone.Dispersal.Records;

/// <summary>The rules that one group's records imply, whichever way they were seen. They apply to any study's records.</summary>
internal sealed class GroupRules
{
    private readonly RecordRules? _records;
    private readonly SightingRules? _sightings;
    private readonly Dictionary<RecordForm, RecordForm> _changing = new(ReferenceEqualityComparer.Instance);

    public GroupRules(DispersalSettings settings, Study study, int[] members)
    {
        LifeHistory[] group =
            members.Length == study.Records.Length ? study.Records : Array.ConvertAll(members, i => study.Records[i]);
        if (study.Survey is null)
            _records = new RecordRules(settings, group);
        else
            _sightings = new SightingRules(
                settings,
                study.Survey.Step,
                group,
                Array.ConvertAll(members, i => study.Histories[i])
            );
    }

    public RecordForm FormOf(Study study, int i)
    {
        RecordForm form = _records?.FormOf(study.Records[i])
            ?? _sightings!.FormOf(study.Records[i], study.Histories[i]);
        if (form.Kind != RecordKind.Exact || study.Changes.Length == 0 || study.Changes[i].Length == 0)
            return form;
        return _changing.TryGetValue(form, out RecordForm? changing)
            ? changing
            : _changing[form] = form with { Kind = RecordKind.Changing };
    }

    public Outcomes OutcomesOf(Study study, int i) =>
        _records?.OutcomesOf(study.Records[i]) ?? RecordRules.OutcomesOf(FormOf(study, i), labelled: true);

    public bool IsUnexplainedLeaving(Study study, int i) =>
        _records?.IsUnexplainedLeaving(study.Records[i])
        ?? _sightings!.IsUnexplainedLeaving(study.Records[i], study.Histories[i]);

    public bool ReadsFlag(Study study, int i) => _records?.ReadsFlag(study.Records[i]) == true;

    /// <summary>The records of one form as a block, and the row that each of them is.</summary>
    public (Block Block, int[] Rows) BlockOf(Study study, RecordForm form, int[] members)
    {
        Change[] ChangesOf(int i) => study.Changes.Length == 0 ? [] : study.Changes[i];
        bool readsOrigin = new[] { form, form.Divisor }
            .SelectMany(each => new[] { each?.Female, each?.Male })
            .Any(branch => branch?.Earlier is not null || branch?.Entry?.TiesToExit == true);
        IRowDetail DetailOf(int i) =>
            form.Kind == RecordKind.Sighted
                ? study.Histories[i] with { Changes = ChangesOf(i) }
                : new AgeBounds(
                    form.Kind == RecordKind.Changing ? 0 : study.Records[i].AgeBelow,
                    form.Kind == RecordKind.Changing ? 0 : study.Records[i].AgeAbove
                )
                {
                    Changes = ChangesOf(i),
                    SinceOrigin = readsOrigin ? _records!.EntryAge(study.Records[i]) - study.Records[i].OriginAge : 0,
                };
        IRowDetail[] own = form.Kind == RecordKind.Exact ? [] : Array.ConvertAll(members, DetailOf);
        var rows = new Row[members.Length];
        for (int r = 0; r < rows.Length; r++)
        {
            ref readonly LifeHistory record = ref study.Records[members[r]];
            rows[r] = new Row(
                record.Pattern,
                0,
                _records?.EntryAge(record) ?? record.FirstAge,
                _records?.ExitAge(record) ?? record.LastAge,
                1,
                _records?.LossInterval(record) ?? 0
            );
        }
        return Block.Merged(study.Records[members[0]].Group, form, rows, own);
    }
}
