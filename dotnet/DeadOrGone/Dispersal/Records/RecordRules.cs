using DeadOrGone.Dispersal.Lives;

namespace DeadOrGone.Dispersal.Records;

[Flags]
public enum Outcomes
{
    None = 0,
    Departure = 1,
    Fate = 2,
    Arrival = 4,
    Sex = 8,
    Flag = 16,
    Cause = 32,
}

/// <summary>Decides which terms of the likelihood each record of one group contributes. docs/dispersal-model.md gives the rules.</summary>
public sealed class RecordRules
{
    private readonly DispersalSettings _settings;
    private readonly bool[] _hasSecondary = new bool[2];
    private readonly bool[] _hasConfirmedLeaving = new bool[2];
    private readonly bool[] _hasOwnArrivals = new bool[2];
    private readonly bool _hasArrivalsAcrossStart;
    private readonly UnknownSex? _unknownSex;
    private readonly Dictionary<long, RecordForm> _forms = [];

    public RecordRules(DispersalSettings settings, LifeHistory[] group)
    {
        _settings = settings;
        _unknownSex = settings.Published ? null : new UnknownSex(settings, group);
        _hasArrivalsAcrossStart =
            settings.StartAge > settings.MinDispersalAge
            && Array.Exists(group, r => IsGivenArrival(r) && r.MetAge - r.AgeBelow < settings.StartAge);
        foreach (Sex sex in new[] { Sex.Female, Sex.Male })
        {
            _hasOwnArrivals[(int)sex] = settings.OwnArrivals && Array.Exists(group, r => r.Sex == sex && Arrives(r));
            bool MayBe(LifeHistory record) => record.Sex == sex || record.Sex == Sex.Unknown;
            _hasSecondary[(int)sex] =
                settings.Secondary == Secondary.All
                || (
                    settings.Secondary == Secondary.Flagged
                    && Array.Exists(group, r => MayBe(r) && r.Immigrant && r.Flagged && r.Fate == Fate.Missing)
                );
            _hasConfirmedLeaving[(int)sex] = Array.Exists(group, r =>
                r is { Fate: Fate.Dispersed, Tracked: false } && MayBe(r) && AtRisk(r, sex) != Leaving.None
            );
        }
    }

    private bool HasCauses => _settings.NamedCauses.Length > 0;

    private enum Zone
    {
        Young,
        Across,
        Old,
    }

    /// <summary>Whether more than one shift of the record's ages keeps its departure past the start age.</summary>
    public bool IsBounded(in LifeHistory record) =>
        record.AgeAbove > 0 || (record.AgeBelow > 0 && record.LastAge + LossInterval(record) > _settings.StartAge);

    /// <summary>The departure came within this long after the last age.</summary>
    public double LossInterval(in LifeHistory record) =>
        record.Fate == Fate.Alive ? 0
        : double.IsNaN(record.DepartWithin) ? _settings.CensusInterval
        : record.DepartWithin;

    public double EntryAge(in LifeHistory record) =>
        IsBounded(record) ? record.FirstAge : Math.Max(record.FirstAge, _settings.StartAge);

    /// <summary>The last age. At the start age a density may have a spike, so all but deaths at birth are moved off it.</summary>
    public double ExitAge(in LifeHistory record)
    {
        if (record.LastAge != _settings.StartAge || _settings.Published || LossInterval(record) > 0 || IsBounded(record))
            return record.LastAge;
        if (record.Fate == Fate.Alive)
            return record.LastAge + (_settings.DeathAtBirth ? 1e-9 * _settings.Hazard.TimeScale : 0);
        bool mayDieAtBirth = record is { Fate: Fate.Missing } or { Fate: Fate.Dead, Cause: <= 0 };
        return record.LastAge + (_settings.DeathAtBirth && mayDieAtBirth ? 0 : _settings.Hazard.TimeScale / 2000);
    }

    /// <summary>Records of one form share one instance of it.</summary>
    public RecordForm FormOf(in LifeHistory record)
    {
        // The key holds everything about a record that the rules below look at.
        long key = (int)record.Sex + 1 + 3 * ((int)record.Fate + 4 * ((int)ZoneOf(record) + 3 * (int)CensusOf(record)));
        key += 256 * (record.Fate == Fate.Dead ? record.Cause + 1 : 0);
        foreach (
            bool flag in (ReadOnlySpan<bool>)
                [
                    record.Immigrant,
                    record.Flagged,
                    record.Resumes,
                    IsBounded(record),
                    IsTooYoungToLeave(record),
                    record.LastAge + record.AgeAbove > _settings.MinDispersalAge,
                    record.FirstAge + record.AgeAbove > _settings.StartAge,
                    record.FirstAge + record.AgeAbove > _settings.MinDispersalAge,
                    _unknownSex?.Counts(record) == true,
                    MayHaveArrivedEarlier(record),
                    record.OriginAge < EntryAge(record),
                    IsGivenArrival(record),
                    record.ArrivedEarlier,
                    record.OriginUnknown,
                    double.IsFinite(record.AgeAbove),
                    record.Tracked,
                    record.LastAge - record.AgeBelow < _settings.MinDispersalAge,
                ]
        )
        {
            key = 2 * key + (flag ? 1 : 0);
        }
        if (!_forms.TryGetValue(key, out RecordForm? form))
        {
            form = new RecordForm(BranchOf(record, Sex.Female), BranchOf(record, Sex.Male))
            {
                Kind = IsBounded(record) ? RecordKind.Bounded : RecordKind.Exact,
            };
            form = _unknownSex?.Weigh(record, form) ?? form;
            if (record.OriginUnknown && MayHaveArrivedEarlier(record))
                form = OfUnknownOrigin(record, form);
            _forms[key] = form = _forms.Values.FirstOrDefault(form.Equals, form);
        }
        return form;
    }

    /// <summary>A confirmed leaving that the model has no hazard for, and so treats as alive when last seen.</summary>
    public bool IsUnexplainedLeaving(in LifeHistory record) =>
        record.Fate == Fate.Dispersed
        && AtRisk(record, Sex.Female) == Leaving.None
        && AtRisk(record, Sex.Male) == Leaving.None;

    /// <summary>What the likelihood explains of a record. Fits can be ranked only where these agree.</summary>
    public Outcomes OutcomesOf(in LifeHistory record) =>
        OutcomesOf(FormOf(record), !_settings.Published && (HasCauses || ZoneOf(record) == Zone.Old))
        | (ReadsFlag(record) ? Outcomes.Flag : 0);

    internal static Outcomes OutcomesOf(RecordForm form, bool labelled)
    {
        static bool ExplainsArrival(Branch? branch) => branch?.Entry is { Arrived: true, Role: not ArrivalRole.Given };
        bool departs = (form.Female?.Exit?.Ending ?? form.Male?.Exit?.Ending) is not null;
        return (departs ? Outcomes.Departure : 0)
            | (departs && labelled ? Outcomes.Fate : 0)
            | ((form.Female ?? form.Male)!.Exit?.Ending?.Report?.Cause > Report.Unseen ? Outcomes.Cause : 0)
            | (ExplainsArrival(form.Female) || ExplainsArrival(form.Male) ? Outcomes.Arrival : 0)
            | (!form.IsMixture && (form.Female ?? form.Male)!.CountsSex ? Outcomes.Sex : 0);
    }

    /// <summary>Whether the record's flag, or the lack of one, changes its likelihood.</summary>
    public bool ReadsFlag(in LifeHistory record)
    {
        if (record.Fate != Fate.Missing)
            return false;
        if (record.Immigrant && _settings.Secondary == Secondary.Censor)
            return true;
        return (record.Immigrant ? _settings.Secondary == Secondary.Flagged : _settings.Expert != Expert.Ignore)
            && ZoneOf(record) == Zone.Old
            && (AtRisk(record, Sex.Female) != Leaving.None || AtRisk(record, Sex.Male) != Leaving.None);
    }

    /// <summary>Whether the record's age at arrival is an outcome, if its sex disperses.</summary>
    private bool Arrives(in LifeHistory record) =>
        record is { Immigrant: true, Resumes: false, ArrivedEarlier: false }
        && record.FirstAge + record.AgeAbove > _settings.EarliestArrival;

    /// <summary>Whether an arrival before the entry tells which shifts of an uncertain age are likely.</summary>
    private bool IsGivenArrival(in LifeHistory record) =>
        record is { Immigrant: true, Resumes: true, ArrivedEarlier: false }
        && record.MetAge + record.AgeAbove > _settings.MinDispersalAge
        && IsBounded(record);

    private bool MayHaveArrivedEarlier(in LifeHistory record) =>
        (record.OriginUnknown || record.ArrivedEarlier)
        && record.OriginAge + record.AgeAbove > _settings.MinDispersalAge * (1 + 1e-9);

    private Leaving MovesBy(Sex sex) => _hasOwnArrivals[(int)sex] ? Leaving.Arrival : Leaving.Natal;

    private RecordForm OfUnknownOrigin(LifeHistory record, RecordForm native)
    {
        Branch? AsImmigrant(Sex sex)
        {
            if (!_settings.Disperses(sex))
                return null;
            LifeHistory immigrant = record with { Sex = sex, Immigrant = true, Resumes = true, MetAge = double.NaN };
            Branch branch = BranchOf(immigrant, sex)!;
            bool canEndSo = branch.Exit!.Value.Ending is Ending ending
                ? ending.CanDie || ending.CanLeave
                : record.Fate == Fate.Alive;
            var stage = new Stage(_hasSecondary[(int)sex] ? Leaving.Secondary : Leaving.None, Away: true);
            return new(new EntryForm(stage, 0) { ArrivedBy = MovesBy(sex) }, canEndSo ? branch.Exit : null)
            {
                KnownShare = _settings.ImmigrantWeight(sex, record.Group),
            };
        }

        if (native.Divisor is null && !_settings.Disperses(record.Sex))
            return native;
        RecordForm form = UnknownOrigin.Mix(native, AsImmigrant);
        // Only rows with details can hold a third age.
        return form.Kind == RecordKind.Exact && record.OriginAge < EntryAge(record)
            ? form with { Kind = RecordKind.Changing }
            : form;
    }

    private Branch? BranchOf(in LifeHistory record, Sex sex)
    {
        if (record.Sex != sex && record.Sex != Sex.Unknown)
            return null;
        Fate fate = RecodedFate(record, sex);
        Leaving risk = AtRisk(record, sex);
        if (fate == Fate.Dispersed && risk == Leaving.None)
            fate = Fate.Alive;
        if (fate == Fate.Alive && !(record.LastAge + record.AgeAbove > _settings.MinDispersalAge))
            risk = Leaving.None;
        if (fate == Fate.Dead && _settings.Published)
            risk = Leaving.None;

        bool away = record.Immigrant && _settings.Disperses(sex),
            arrived = away && (Arrives(record) || IsGivenArrival(record));
        ArrivalRole role =
            !arrived ? default
            : IsGivenArrival(record) ? ArrivalRole.Given
            : _hasArrivalsAcrossStart && IsBounded(record) && double.IsFinite(record.AgeAbove)
                ? ArrivalRole.OutcomePastStart
            : ArrivalRole.Outcome;
        // At an exact age, the number that arrived earlier cancels.
        bool countsEarlier = away && record.ArrivedEarlier && IsBounded(record) && MayHaveArrivedEarlier(record);
        double oldestEntry = Math.Max(record.FirstAge + record.AgeAbove, _settings.StartAge);
        Leaving stayed = !_settings.Published && oldestEntry > _settings.MinDispersalAge ? risk : Leaving.None;
        var stage = new Stage(risk, away);
        return new Branch(
            oldestEntry > _settings.StartAge || stayed != Leaving.None || IsBounded(record)
                ? new EntryForm(new Stage(stayed, away), -1, arrived)
                {
                    Role = role,
                    ArrivedBy = countsEarlier ? MovesBy(sex) : Leaving.None,
                }
                : null,
            fate == Fate.Alive
                ? new ExitForm(stage, null, Census.None)
                : new ExitForm(
                    stage,
                    _settings.Published ? PublishedEnding(fate, risk) : Report.ByCause(
                        ExactEnding(record, sex, fate, risk),
                        record,
                        _settings,
                        ZoneOf(record) != Zone.Old || record.LastAge - record.AgeBelow < _settings.MinDispersalAge,
                        !IsTooYoungToLeave(record)
                    ),
                    CensusOf(record)
                )
        )
        {
            CountsSex = _settings.Published && record.Sex == Sex.Unknown,
        };
    }

    private Fate RecodedFate(in LifeHistory record, Sex sex)
    {
        if (record.Fate != Fate.Missing)
            return record.Fate;
        if (record.Immigrant)
            return record.Flagged && _settings.Secondary == Secondary.Censor ? Fate.Alive : Fate.Missing;
        if (!_settings.Published || _settings.Expert == Expert.Ignore)
            return Fate.Missing;
        if (!record.Flagged)
            return Fate.Dead;
        return _settings.Expert == Expert.Known && AtRisk(record, sex) == Leaving.Natal ? Fate.Dispersed : Fate.Missing;
    }

    private Leaving AtRisk(in LifeHistory record, Sex sex)
    {
        if (!_settings.Disperses(sex) || IsTooYoungToLeave(record) || (record.Sex != sex && record.Sex != Sex.Unknown))
            return Leaving.None;
        if (!_settings.Published)
            return !record.Immigrant ? Leaving.Natal
                : _hasSecondary[(int)sex] ? Leaving.Secondary
                : Leaving.None;
        if (record.Sex != sex)
            return Leaving.None;
        if (!record.Immigrant)
            return Leaving.Natal;
        return
            _settings.Secondary == Secondary.Flagged
            && record.Flagged
            && record.Fate == Fate.Missing
            && record.FirstAge > _settings.MinDispersalAge
            ? Leaving.Secondary
            : Leaving.None;
    }

    private static Ending PublishedEnding(Fate fate, Leaving risk) =>
        risk == Leaving.None ? Ending.Death
        : fate == Fate.Dispersed ? new Ending(Label.Never, Label.Always)
        : new Ending(Label.Always, Label.Always, PriorWeighted: true);

    private Ending ExactEnding(in LifeHistory record, Sex sex, Fate fate, Leaving risk)
    {
        if (fate == Fate.Dispersed)
            return new Ending(Label.Never, record.Tracked ? Label.Always : Label.Confirmed);
        if (fate == Fate.Dead && record.Tracked)
            return Ending.Death;
        Label unconfirmed =
            risk == Leaving.None ? Label.Never
            : _hasConfirmedLeaving[(int)sex] ? Label.NotConfirmed
            : Label.Always;
        // Without causes, labels are modelled only past the minimum dispersal age, and an earlier loss is summed over them.
        if (ZoneOf(record) != Zone.Old && HasCauses)
            return fate == Fate.Dead ? new Ending(Label.Found, Label.Never) : new Ending(Label.NotFound, unconfirmed);
        if (ZoneOf(record) != Zone.Old && !IsTooYoungToLeave(record) && _settings.ForHiddenStates)
            return fate == Fate.Dead ? Ending.Death : new Ending(Label.NotFound, unconfirmed);
        if (ZoneOf(record) != Zone.Old)
            return new Ending(Label.Always, unconfirmed);
        if (fate == Fate.Dead)
            return new Ending(Label.Found, Label.Never);

        // An expert who cannot tell an animal's origin flags it as a native.
        Leaving flaggedAs = record.OriginUnknown && _settings.Disperses(sex) ? Leaving.Natal : risk;
        (Label death, Label leave) = (flaggedAs, _settings.Expert) switch
        {
            (Leaving.Natal, Expert.Known) => (Label.Never, Label.Always),
            (Leaving.Natal, Expert.Possible) => (Label.FlagDeath, Label.Always),
            (Leaving.Natal, Expert.Evidence) => (Label.FlagDeath, Label.FlagLeave),
            (Leaving.Secondary, _) when _settings.Secondary == Secondary.Flagged => (
                Label.FlagDeathImmigrant,
                Label.Always
            ),
            _ => (Label.Always, Label.Always),
        };
        bool unflagged = !record.Flagged && death != Label.Always;
        var ending = new Ending(
            Label.NotFound,
            unconfirmed,
            unflagged ? death.Complement() : death,
            unflagged ? leave.Complement() : leave
        );
        // A side that cannot happen informs none of its probabilities.
        return !ending.CanDie ? ending with { Found = Label.Never }
            : !ending.CanLeave ? ending with { Confirmed = Label.Never }
            : ending;
    }

    private bool IsTooYoungToLeave(in LifeHistory record) =>
        ZoneOf(record) == Zone.Young
        && !(
            record.AgeAbove > 0
            && record.LastAge + record.AgeAbove + LossInterval(record) > _settings.MinDispersalAge
        );

    /// <summary>Where the stated departure lies against the minimum dispersal age.</summary>
    private Zone ZoneOf(in LifeHistory record)
    {
        (double minimum, double interval) = (_settings.MinDispersalAge, LossInterval(record));
        if (interval == 0)
            return ExitAge(record) > minimum ? Zone.Old : Zone.Young;
        // Ages such as 1.4 + 0.1 land a rounding error beyond 1.5.
        double slack = 1e-9 * interval;
        return record.LastAge >= minimum - slack ? Zone.Old
            : record.LastAge + interval > minimum + slack ? Zone.Across
            : Zone.Young;
    }

    private Census CensusOf(in LifeHistory record)
    {
        if (LossInterval(record) == 0 || IsBounded(record))
            return Census.None;
        Zone zone = ZoneOf(record);
        if (zone == Zone.Across)
            return Census.AcrossMinDispersalAge;
        double nearestSingularity = zone == Zone.Old ? _settings.EarliestArrival : _settings.StartAge;
        return record.LastAge - nearestSingularity < 0.5 * LossInterval(record)
            ? Census.SingularStart
            : Census.Smooth;
    }
}
