namespace DeadOrGone.Dispersal;

/// <summary>A span of age, and the mean age within it. A single age has no width.</summary>
public readonly record struct AgeBin(double From, double Width, double Centre);

/// <summary>An animal's ages at entry and at departure.</summary>
public sealed record AgeTallies(AgeTally Entry, AgeTally Exit);

/// <summary>The posterior of one age, added up over draws.</summary>
/// <param name="bins">In order of age.</param>
public sealed class AgeTally(AgeBin[] bins)
{
    public double[] Masses { get; } = new double[bins.Length];

    public double Mean => bins.Select((bin, k) => bin.Centre * Masses[k]).Sum() / Masses.Sum();

    public double Quantile(double share)
    {
        double left = share * Masses.Sum();
        int k = 0;
        for (int last = Array.FindLastIndex(Masses, mass => mass > 0); k < last && left > Masses[k]; k++)
            left -= Masses[k];
        return bins[k].From + bins[k].Width * Math.Min(1, left / Masses[k]);
    }
}
