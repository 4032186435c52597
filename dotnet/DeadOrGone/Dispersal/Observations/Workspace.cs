using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Numerics;

namespace DeadOrGone.Dispersal.Observations;

/// <summary>One group's lives and labels, and the working memory of its batches. An instance serves one thread.</summary>
/// <param name="sexes">Null for a sex that the group lacks.</param>
internal sealed class Workspace(Observer?[] sexes, Recapture? recapture)
{
    public Observer?[] Sexes { get; } = sexes;

    public Recapture? Recapture => recapture;

    public Summation Summation { get; } = new(sexes);

    public Scratch<Lanes> Logs { get; } = new();

    public Scratch<double> Values { get; } = new();

    public Scratch<double> Adjoints { get; } = new();

    public Scratch<LifeValue> LifeAdjoints { get; } = new();

    /// <summary>Returns the total of the sums that are plain products.</summary>
    /// <param name="readings">Each sex's, or null where it has none.</param>
    public Lanes Read(Readings?[] readings)
    {
        Lanes total = default;
        for (int sex = 0; sex < 2; sex++)
        {
            if (readings[sex] is Readings own)
                total += Sexes[sex]!.Forward(own);
        }
        return total;
    }

    public void Gather(Readings?[] readings)
    {
        for (int sex = 0; sex < 2; sex++)
        {
            if (readings[sex] is Readings own)
                Sexes[sex]!.Backward(own);
        }
    }
}
