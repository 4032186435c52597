namespace DeadOrGone.Dispersal;

/// <summary>Which age at leaving an animal is at risk of.</summary>
public enum Leaving : byte
{
    None,
    Natal,
    Secondary,
}

/// <summary>The chance of a fate's label. Each probability is followed by its complement.</summary>
public enum Label : byte
{
    Found,
    NotFound,
    Confirmed,
    NotConfirmed,
    FlagDeath,
    NoFlagDeath,
    FlagLeave,
    NoFlagLeave,
    FlagDeathImmigrant,
    NoFlagDeathImmigrant,
    Always,
    Never,
}

/// <summary>The factor found × deathFlag × μ + confirmed × leaveFlag × h.</summary>
/// <param name="PriorWeighted">The published likelihood weights the two sides by 1 − w and w.</param>
public readonly record struct Ending(
    Label Found,
    Label Confirmed,
    Label DeathFlag = Label.Always,
    Label LeaveFlag = Label.Always,
    bool PriorWeighted = false
)
{
    public static Ending Death { get; } = new(Label.Always, Label.Never);

    public bool CanDie => Found != Label.Never && DeathFlag != Label.Never;

    public bool CanLeave => Confirmed != Label.Never && LeaveFlag != Label.Never;
}

/// <summary>The terms in the entry age.</summary>
/// <param name="Survived">Divide by S(e).</param>
/// <param name="Stayed">Divide by Ḡ(e) of this gamma.</param>
/// <param name="Arrived">Multiply by the density of arriving at e.</param>
/// <param name="CountsSex">Multiply by the share of this sex.</param>
public readonly record struct EntryForm(bool Survived, Leaving Stayed, bool Arrived, bool CountsSex);

/// <summary>How a departure's census interval is integrated.</summary>
public enum Census : byte
{
    None,
    Smooth,
    SingularStart,
    AcrossMinDispersalAge,
}

/// <summary>The terms in the last age. There is no ending for an animal that is still alive.</summary>
public readonly record struct ExitForm(Leaving AtRisk, Ending? Ending, Census Census);

/// <summary>A record's terms if the animal is of one sex.</summary>
public sealed record Branch(EntryForm? Entry, ExitForm? Exit);

/// <summary>All that the likelihood needs of a record but its ages and covariates. An unsexed animal has both branches.</summary>
public sealed record RecordForm(Branch? Female, Branch? Male)
{
    public bool IsMixture => Female is not null && Male is not null;

    public bool HasEntry => (Female ?? Male)!.Entry is not null;

    public bool HasExit => (Female ?? Male)!.Exit is not null;

    public RecordForm EntryOnly => Map(branch => branch with { Exit = null });

    public RecordForm ExitOnly => Map(branch => branch with { Entry = null });

    public Branch? this[Sex sex] => sex == Sex.Female ? Female : Male;

    private RecordForm Map(Func<Branch, Branch> change) =>
        new(Female is null ? null : change(Female), Male is null ? null : change(Male));
}
