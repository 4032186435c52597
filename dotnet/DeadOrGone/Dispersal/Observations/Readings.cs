using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;

namespace DeadOrGone.Dispersal.Observations;

/// <summary>
/// All of a batch's readings of one sex, laid out flat. Most sums are plain products, whose readings have weights that
/// never change; those are totalled in the same pass that reads them.
/// </summary>
internal sealed class Readings
{
    /// <param name="sums">Each sum with its rows' weights.</param>
    public Readings(Sex sex, (Sum Sum, Lanes[] Weights)[] sums)
    {
        IEnumerable<MixtureComponent> Own(Sum sum) => sum.Components.Where(component => component.Sex == sex);
        Reading[] all = [.. sums.SelectMany(each => Own(each.Sum)).SelectMany(component => component.Readings).Distinct()];
        Arrivals = [.. all.Select(reading => reading.Arrivals).OfType<EarlierArrivals>()];
        all = [.. all, .. Arrivals.SelectMany(arrivals => arrivals.Parts)];
        (Ages, Share) = (new Ages(all), Label.Female + (byte)sex);
        (Points, Weights) = (new Point[Ages.T.Length], new Lanes[Ages.T.Length]);
        foreach (Reading reading in all)
        {
            for (int i = 0; i < reading.Length; i++)
                Points[reading.Point + i] = new Point(
                    reading.Presence,
                    reading.Ending ?? default,
                    reading.Ending is not null,
                    reading.Arrives,
                    i == reading.Length - 1
                );
        }
        foreach ((Sum sum, Lanes[] weights) in sums.Where(each => each.Sum.IsPlain))
        {
            foreach (MixtureComponent component in Own(sum))
                AddPlain(component, Array.ConvertAll(weights, weight => sum.Power * weight));
        }
        if (all.Any(reading => reading.Ending?.PriorWeighted == true))
            PriorOfLeaving = [.. Ages.T.Zip(Ages.U, PublishedWeight.At)];
    }

    /// <summary>Each sex's, or null for one that no sum reads.</summary>
    public static Readings?[] BySex((Sum Sum, Lanes[] Weights)[] sums) =>
        Array.ConvertAll([Sex.Female, Sex.Male], sex =>
            sums.Any(each => each.Sum.Components.Any(component => component.Sex == sex)) ? new Readings(sex, sums) : null
        );

    public Ages Ages { get; }

    /// <summary>The readings that are made of others. None is in a plain product.</summary>
    public EarlierArrivals[] Arrivals { get; }

    public Point[] Points { get; }

    /// <summary>Each vector's weight in the total if it is plain, and otherwise 0.</summary>
    public Lanes[] Weights { get; }

    /// <summary>The published likelihood's w.</summary>
    public Lanes[] PriorOfLeaving { get; } = [];

    public Label Share { get; }

    /// <summary>How often the plain products count this sex's share.</summary>
    public Lanes SexCounts { get; private set; }

    private void AddPlain(MixtureComponent component, Lanes[] weights)
    {
        foreach (Reading reading in component.Readings)
        {
            weights.CopyTo(Weights, reading.Point);
            foreach (ref Point point in Points.AsSpan(reading.Point, reading.Length))
                point = point with { IsPlain = true };
        }
        if (component.Share != Label.Always)
            SexCounts = weights.Aggregate(SexCounts, (count, weight) => count + weight);
    }

    /// <summary>What is read at one vector of ages.</summary>
    public readonly record struct Point(
        double Presence,
        Ending Ending,
        bool Departs,
        bool Arrives,
        bool EndsReading,
        bool IsPlain = false
    );
}
