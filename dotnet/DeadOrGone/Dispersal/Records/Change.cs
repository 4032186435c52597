using System.Globalization;

namespace DeadOrGone.Dispersal.Records;

/// <summary>From this age, or for sightings this occasion, an animal has another row of the covariates.</summary>
public readonly record struct Change(double At, int Pattern)
{
    public static string Key(Change[] changes) =>
        string.Join(
            ' ',
            changes.Select(change => string.Create(CultureInfo.InvariantCulture, $"{change.At}>{change.Pattern}"))
        );
}
