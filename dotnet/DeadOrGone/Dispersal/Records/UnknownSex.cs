using DeadOrGone.Dispersal.Lives;

namespace DeadOrGone.Dispersal.Records;

/// <summary>How one group's unsexed animals enter the exact likelihood, and the sexed ones that must count with them.</summary>
internal sealed class UnknownSex
{
    private readonly DispersalSettings _settings;
    private readonly double _oldestEntry = double.NegativeInfinity;
    private readonly double _femaleImmigrants;

    public UnknownSex(DispersalSettings settings, LifeHistory[] group)
    {
        _settings = settings;
        (double females, double sexed) = (0.5, 1);
        foreach (LifeHistory record in group)
        {
            if (record.IsLater)
                continue;
            if (record.Immigrant && record.Sex != Sex.Unknown)
                (females, sexed) = (females + (record.Sex == Sex.Female ? 1 : 0), sexed + 1);
            else if (!record.Immigrant && record.Sex == Sex.Unknown)
                _oldestEntry = Math.Max(_oldestEntry, Math.Max(record.FirstAge + record.AgeAbove, settings.StartAge));
        }
        _femaleImmigrants = females / sexed;
    }

    /// <summary>
    /// Whether a native's sex is an outcome. Those that live longer get sexed, so leaving the sexed out would bias the
    /// unsexed. A known share at the start age is a constant, and is left out.
    /// </summary>
    public bool Counts(in LifeHistory record) =>
        !record.Immigrant
        && (
            record.Sex == Sex.Unknown
            || (
                !record.IsLater
                && record.FirstAge + record.AgeAbove <= _oldestEntry
                && (_settings.ProbFemale is null || record.FirstAge + record.AgeAbove > _settings.StartAge)
            )
        );

    /// <summary>The form of a record, from its form for each sex that it may be.</summary>
    public RecordForm Weigh(in LifeHistory record, RecordForm given)
    {
        if (Counts(record))
            return AmongNatives(record.FirstAge + record.AgeAbove, record.OriginUnknown, given)
                with
            { Kind = given.Kind };
        if (record.Sex != Sex.Unknown)
            return given;
        // An arrival's density for one sex cannot be set against a probability for the other.
        Branch Share(Branch branch, double share) =>
            branch with
            {
                Entry = branch.Entry is EntryForm entry ? entry with { Arrived = false } : null,
                KnownShare = share,
            };
        return given with
        {
            Female = Share(given.Female!, _femaleImmigrants),
            Male = Share(given.Male!, 1 - _femaleImmigrants),
        };
    }

    /// <summary>The chance of this sex and this departure, over that of either sex being present at the entry.</summary>
    private RecordForm AmongNatives(double firstAge, bool originUnknown, RecordForm given)
    {
        Stage StageAt(double age, Sex sex) =>
            new(_settings.Disperses(sex) && age > _settings.MinDispersalAge ? Leaving.Natal : Leaving.None);
        Branch Of(Sex sex, EntryForm? entry, ExitForm? exit) =>
            new(entry, exit) { CountsSex = true, FromStart = StageAt(_settings.StartAge, sex).Leaving != Leaving.None };
        Branch? Departs(Sex sex) => given[sex] is Branch branch ? Of(sex, null, branch.Exit) : null;
        Branch Present(Sex sex) => Of(sex, new EntryForm(StageAt(firstAge, sex), 1), null);

        return new RecordForm(Departs(Sex.Female), Departs(Sex.Male))
        {
            Divisor =
                firstAge > _settings.StartAge || originUnknown || given.Kind == RecordKind.Bounded
                    ? new RecordForm(Present(Sex.Female), Present(Sex.Male)) { Power = -1 }
                    : null,
        };
    }
}
