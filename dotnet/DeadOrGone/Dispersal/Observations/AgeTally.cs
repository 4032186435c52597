namespace DeadOrGone.Dispersal.Observations;

/// <summary>A span of age, and the mean age within it. A single age has no width.</summary>
public readonly record struct AgeBin(double From, double Width, double Centre);

/// <summary>An animal's ages at entry and at departure.</summary>
public sealed record AgeTallies(AgeTally Entry, AgeTally Exit);

/// <summary>The posterior of one age, added up over draws.</summary>
/// <param name="bins">In order of age, or in several runs that each are.</param>
public sealed class AgeTally(AgeBin[] bins)
{
    private readonly bool _isOneRun = bins.Zip(bins.Skip(1)).All(pair => pair.First.Centre <= pair.Second.Centre);

    public double[] Masses { get; } = new double[bins.Length];

    public double Mean => bins.Select((bin, k) => bin.Centre * Masses[k]).Sum() / Masses.Sum();

    public double Quantile(double share)
    {
        double left = share * Masses.Sum();
        if (!_isOneRun)
            return Bisected(left);
        int k = 0;
        for (int last = Array.FindLastIndex(Masses, mass => mass > 0); k < last && left > Masses[k]; k++)
            left -= Masses[k];
        return bins[k].From + bins[k].Width * Math.Min(1, left / Masses[k]);
    }

    private double Bisected(double mass)
    {
        (double low, double high) = (bins.Min(bin => bin.From), bins.Max(bin => bin.From + bin.Width));
        for (int halving = 0; halving < 30; halving++)
        {
            (double middle, double below) = ((low + high) / 2, 0);
            for (int k = 0; k < bins.Length; k++)
                below += middle > bins[k].From ? Masses[k] * Math.Min(1, (middle - bins[k].From) / bins[k].Width) : 0;
            (low, high) = below < mass ? (middle, high) : (low, middle);
        }
        return high;
    }
}
