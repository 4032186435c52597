using DeadOrGone.Dispersal.Lives;

namespace DeadOrGone.Dispersal.Records;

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
    /// <summary>If set, it stands in for found × μ.</summary>
    public Report? Report { get; init; }

    public static Ending Death { get; } = new(Label.Always, Label.Never);

    public bool CanDie => Found != Label.Never && DeathFlag != Label.Never;

    public bool CanLeave => Confirmed != Label.Never && LeaveFlag != Label.Never;
}

/// <summary>The terms in the entry age.</summary>
/// <param name="Presence">The power of the chance of being present then.</param>
/// <param name="Arrived">Multiply by the density of arriving then.</param>
public readonly record struct EntryForm(Stage Stage, int Presence, bool Arrived = false)
{
    public ArrivalRole Role { get; init; }

    /// <summary>Multiply by the <see cref="EarlierArrivals"/> that moved at this kind of age.</summary>
    public Leaving ArrivedBy { get; init; }

    /// <summary>The entry weighs the shifts of an uncertain age in the departure too.</summary>
    public bool TiesToExit => Arrived || ArrivedBy != Leaving.None;
}

/// <summary>What an arrival at an uncertain age does in the likelihood.</summary>
public enum ArrivalRole : byte
{
    /// <summary>Its age is an outcome.</summary>
    Outcome,

    /// <summary>The same, among the arrivals whose bounds lie wholly past the start age.</summary>
    OutcomePastStart,

    /// <summary>It only weighs the shifts, and the record is conditioned on a later entry.</summary>
    Given,
}

/// <summary>How a departure's census interval is integrated.</summary>
public enum Census : byte
{
    None,
    Smooth,
    SingularStart,
    AcrossMinDispersalAge,
}

/// <summary>The terms in the last age. There is no ending for an animal that is still alive.</summary>
public readonly record struct ExitForm(Stage Stage, Ending? Ending, Census Census);

/// <summary>A product of terms, if the animal is of one sex.</summary>
public sealed record Branch(EntryForm? Entry, ExitForm? Exit)
{
    /// <summary>Multiply by this sex's share at the start age.</summary>
    public bool CountsSex { get; init; }

    /// <summary>Divide by a native's chance of not having left by the start age.</summary>
    public bool FromStart { get; init; }

    /// <summary>Multiply by this.</summary>
    public double KnownShare { get; init; } = 1;

    /// <summary>Add this, for an animal that may instead be an immigrant that arrived earlier.</summary>
    public Branch? Earlier { get; init; }

    public Branch[] Origins() => Earlier is null ? [this] : [this, Earlier];
}

/// <summary>How well a record's ages are known.</summary>
public enum RecordKind : byte
{
    Exact,

    /// <summary>Exact, with covariates that change on the way.</summary>
    Changing,
    Bounded,
    Sighted,
}

/// <summary>All that the likelihood needs of a record but its ages and covariates: a sum over the sexes that it may be.</summary>
public sealed record RecordForm(Branch? Female, Branch? Male)
{
    public int Power { get; init; } = 1;

    public RecordKind Kind { get; init; }

    /// <summary>A further sum, to the power −1.</summary>
    public RecordForm? Divisor { get; init; }

    public bool IsMixture => Female is not null && Male is not null;

    public bool HasEntry => (Female?.Entry ?? Male?.Entry) is not null || Divisor is not null || HasUnknownOrigin;

    public bool HasUnknownOrigin => (Female?.Earlier ?? Male?.Earlier) is not null;

    public bool HasExit => (Female ?? Male)!.Exit is not null;

    public Branch? this[Sex sex] => sex == Sex.Female ? Female : Male;

    /// <summary>Forms whose product is this one, each a function of one age where that can be.</summary>
    public IEnumerable<RecordForm> Factors()
    {
        if (Divisor is not null)
            return [this with { Divisor = null }, Divisor with { Kind = Kind }];
        // Within bounds, an arrival and the departure share one shift.
        bool isTied = Kind != RecordKind.Exact && (Female ?? Male)!.Entry?.TiesToExit == true;
        if (IsMixture || !HasEntry || HasUnknownOrigin || isTied)
            return [this];
        return [Map(branch => branch with { Entry = null }), Map(branch => new Branch(branch.Entry, null))];
    }

    internal RecordForm Map(Func<Branch, Branch> change) =>
        new(Female is null ? null : change(Female), Male is null ? null : change(Male)) { Kind = Kind };
}
