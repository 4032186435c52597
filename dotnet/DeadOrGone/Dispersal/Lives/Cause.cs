using DeadOrGone.Hazards;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>A cause of death with a hazard of its own, which is 0 outside its sexes and ages.</summary>
/// <param name="Name">Null for the cause "other", whose parameters carry no name.</param>
public sealed record Cause(string? Name, HazardForm Hazard)
{
    public Sex[] Sexes { get; init; } = [Sex.Female, Sex.Male];

    /// <summary>With <see cref="To"/>, the ages at which it acts. Both ends count.</summary>
    public double From { get; init; }

    public double To { get; init; } = double.PositiveInfinity;

    /// <summary>The chance that such a death is confirmed: NaN to estimate it, and null to share that of "other".</summary>
    public double? Reported { get; init; }

    /// <summary>A parameter's name among those of all causes.</summary>
    public string Qualified(string parameter) =>
        Name is null ? parameter
        : parameter.EndsWith(']') ? $"{parameter[..^1]},{Name}]"
        : $"{parameter}[{Name}]";
}
