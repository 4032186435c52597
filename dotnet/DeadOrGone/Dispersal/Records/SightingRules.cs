using DeadOrGone.Dispersal.Lives;

namespace DeadOrGone.Dispersal.Records;

/// <summary>Decides the form of each sighting history of one group. docs/dispersal-model.md gives the rules.</summary>
internal sealed class SightingRules
{
    private readonly DispersalSettings _settings;
    private readonly double _step;
    private readonly UnknownSex _unknownSex;
    private readonly bool _hasBothKinds;
    private readonly bool[] _hasDeaths = new bool[2],
        _hasLeavings = new bool[2];
    private readonly Dictionary<RecordForm, RecordForm> _forms = [];

    public SightingRules(DispersalSettings settings, double step, LifeHistory[] group, SightingHistory[] histories)
    {
        (_settings, _step, _unknownSex) = (settings, step, new UnknownSex(settings, group));
        _hasBothKinds = histories.DistinctBy(history => history.MarkedAtBirth).Count() == 2;
        foreach ((LifeHistory record, SightingHistory history) in group.Zip(histories))
        {
            for (Sex sex = Sex.Female; sex <= Sex.Male; sex++)
            {
                _hasDeaths[(int)sex] |= settings.NamedCauses.Length > 0
                    || (record is { Fate: Fate.Dead, Tracked: false } && (record.Sex == sex || record.Sex == Sex.Unknown));
                _hasLeavings[(int)sex] |= record is { Fate: Fate.Dispersed, Tracked: false } && CanLeave(record, history, sex);
            }
        }
    }

    /// <summary>Records of one form share one instance of it.</summary>
    public RecordForm FormOf(in LifeHistory record, SightingHistory history)
    {
        var given = new RecordForm(BranchOf(record, history, Sex.Female), BranchOf(record, history, Sex.Male))
        {
            Kind = RecordKind.Sighted,
        };
        RecordForm form = _unknownSex.Weigh(record, given);
        if (record.OriginUnknown && !history.MarkedAtBirth && MayBeOld(history, history.FirstSeen))
            form = OfUnknownOrigin(record, history, form);
        return _forms.TryAdd(form, form) ? form : _forms[form];
    }

    public bool IsUnexplainedLeaving(in LifeHistory record, SightingHistory history) =>
        record.Fate == Fate.Dispersed && !CanLeave(record, history, Sex.Female) && !CanLeave(record, history, Sex.Male);

    private RecordForm OfUnknownOrigin(LifeHistory record, SightingHistory history, RecordForm native)
    {
        Branch? AsImmigrant(Sex sex)
        {
            if (!_settings.Disperses(sex))
                return null;
            ExitForm exit = BranchOf(record with { Sex = sex, Immigrant = true }, history, sex)!.Exit!.Value;
            bool canEndSo = exit.Ending is not null || record.Fate == Fate.Alive;
            return new(new EntryForm(exit.Stage, 0, Arrived: true), canEndSo ? exit : null)
            {
                KnownShare = _settings.ImmigrantWeight(sex, record.Group),
            };
        }

        return native.Divisor is null && !_settings.Disperses(record.Sex)
            ? native : UnknownOrigin.Mix(native, AsImmigrant);
    }

    private Leaving AtRisk(in LifeHistory record, Sex sex) =>
        !_settings.Disperses(sex) || (record.Sex != sex && record.Sex != Sex.Unknown) ? Leaving.None
        : !record.Immigrant ? Leaving.Natal
        : _settings.Secondary == Secondary.All ? Leaving.Secondary
        : Leaving.None;

    private bool CanLeave(in LifeHistory record, SightingHistory history, Sex sex) =>
        AtRisk(record, sex) != Leaving.None && MayBeOld(history, history.FateTime + 1);

    /// <summary>Whether it may have been old enough to move by then. Anything may be, where the time is unknown.</summary>
    private bool MayBeOld(SightingHistory history, int? time) =>
        !((time - history.EarliestBirth) * _step <= _settings.EarliestArrival + 1e-9 * _step);

    private Branch? BranchOf(in LifeHistory record, SightingHistory history, Sex sex)
    {
        if (record.Sex != sex && record.Sex != Sex.Unknown)
            return null;
        var stage = new Stage(AtRisk(record, sex), record.Immigrant && _settings.Disperses(sex));
        Label found =
            !_hasDeaths[(int)sex] ? Label.Never
            : history.MarkedAtBirth && _hasBothKinds ? Label.FoundMarked
            : Label.Found;
        Label unconfirmed =
            stage.Leaving == Leaving.None ? Label.Never
            : _hasLeavings[(int)sex] ? Label.NotConfirmed
            : Label.Always;
        Ending? ending = record.Fate switch
        {
            Fate.Dead => new Ending(record.Tracked ? Label.Always : found, Label.Never),
            // Its death or leaving would have been reported, so it is there to the end, seen or not.
            Fate.Missing when record.Tracked => new Ending(Label.Never, Label.Never),
            Fate.Missing => new Ending(found.Complement(), unconfirmed),
            Fate.Dispersed when CanLeave(record, history, sex) => new Ending(Label.Never, record.Tracked ? Label.Always : Label.Confirmed),
            _ => null,
        };
        if (ending is Ending plain)
        {
            bool mayBeYoung = (history.Last - history.LatestBirth) * _step < _settings.MinDispersalAge;
            ending = Report.ByCause(plain, record, _settings, mayBeYoung, MayBeOld(history, history.FateTime + 1));
        }
        bool arrived = stage.Away && history.FirstSeen == history.Entry && MayBeOld(history, history.Entry);
        return new Branch(new EntryForm(stage, -1, arrived), new ExitForm(stage, ending, Census.None));
    }
}
