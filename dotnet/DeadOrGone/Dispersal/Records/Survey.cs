using System.Globalization;
using DeadOrGone.Dispersal.Lives;

namespace DeadOrGone.Dispersal.Records;

/// <summary>One animal's sightings. Times count occasions from the first, which is 0.</summary>
/// <param name="Seen">The occasions after its entry on which it was seen, in order.</param>
/// <param name="FirstSeen">Before its entry only if it was then younger than the start age.</param>
/// <param name="FateTime">It died or left between this occasion and the next. Null if that is unknown.</param>
/// <param name="EarliestBirth">Null if there is no bound.</param>
public sealed record SightingHistory(
    int FirstSeen,
    int Entry,
    int[] Seen,
    Fate Fate,
    int? FateTime,
    int? EarliestBirth,
    int LatestBirth
) : IRowDetail
{
    public bool MarkedAtBirth { get; init; }

    /// <summary>The animal's rows of <see cref="Survey.Design"/>.</summary>
    public int RecapturePattern { get; init; }

    public Change[] Changes { get; init; } = [];

    /// <summary>Equal for animals that can share their lattices, if they start with the same pattern.</summary>
    public string CovariatesKey =>
        string.Create(CultureInfo.InvariantCulture, $"{RecapturePattern} {Change.Key(Changes)}");

    public int Last => Seen.Length == 0 ? Entry : Seen[^1];

    public string Key =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"{CovariatesKey}: {FirstSeen} {Entry} {Fate} {FateTime} {EarliestBirth} {LatestBirth} {MarkedAtBirth} {string.Join(' ', Seen)}"
        );
}

/// <summary>The evenly spaced occasions of a study, and what the chance of a sighting depends on.</summary>
/// <param name="Step">The span of age from one occasion to the next.</param>
/// <param name="Periods">Each occasion's period, which has a chance of its own, or −1 if nobody looked.</param>
/// <param name="Names">The name of each period's chance.</param>
/// <param name="Design">A row for each occasion, within each sex if that matters, within each pattern.</param>
public sealed record Survey(double Step, int[] Periods, string[] Names, Covariates Design, bool DiffersBySex)
{
    /// <summary>For each occasion, the share of its young that stay unmarked, beside that in earlier times. Empty if all do.</summary>
    public double[] Unmarked { get; init; } = [];

    /// <summary>Added to the logit of a sighting on the first survey, which no recapture measures.</summary>
    public double FirstSurveyShift { get; init; }

    public int Occasions => Periods.Length;

    public int FirstRow(int pattern, int sex) => (DiffersBySex ? 2 * pattern + sex : pattern) * Occasions;
}
