namespace DeadOrGone.Dispersal.Lives;

public enum Sex : sbyte
{
    Unknown = -1,
    Female,
    Male,
}
