namespace DeadOrGone.Dispersal.Records;

/// <summary>The chance of something that is recorded about an animal. Each probability is followed by its complement.</summary>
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
    FoundMarked,
    NotFoundMarked,
    Female,
    Male,
    Always,
    Never,
}

internal static class LabelExtensions
{
    public static Label Complement(this Label label) => (Label)((int)label ^ 1);
}
