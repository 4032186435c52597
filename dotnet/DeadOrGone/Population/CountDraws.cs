using DeadOrGone.Numerics;

namespace DeadOrGone.Population;

/// <summary>
/// Random whole numbers at a cost that does not grow with them. Small means are drawn exactly, by inversion. Larger
/// ones are rounded from a skewed normal with the right mean, variance and skewness.
/// </summary>
internal static class CountDraws
{
    private const double LargestExactMean = 16;

    public static double Binomial(Rng rng, double trials, double chance)
    {
        if (trials <= 0 || chance <= 0)
            return 0;
        if (chance > 0.5)
            return trials - Binomial(rng, trials, 1 - chance);
        double mean = trials * chance;
        if (mean > LargestExactMean)
            return Math.Min(Rounded(rng, mean, mean * (1 - chance), 1 - 2 * chance), trials);
        double left = rng.NextDouble();
        // 1 − mean is a bound on the chance of none, and spares a power.
        if (left < 1 - mean)
            return 0;
        double odds = chance / (1 - chance),
            term = Math.Exp(trials * Math.Log(1 - chance)),
            count = 0;
        while ((left -= term) > 0 && count < trials && term > 0)
        {
            term *= odds * (trials - count) / (count + 1);
            count++;
        }
        return count;
    }

    public static double Poisson(Rng rng, double mean)
    {
        if (mean > LargestExactMean)
            return Rounded(rng, mean, mean, 1);
        double left = rng.NextDouble(),
            term = Math.Exp(-mean),
            count = 0;
        while ((left -= term) > 0 && term > 0)
            term *= mean / ++count;
        return count;
    }

    /// <summary>The marked animals in a sample without replacement.</summary>
    public static double Hypergeometric(Rng rng, double all, double marked, double sample)
    {
        if (sample >= all || marked >= all)
            return Math.Min(marked, sample);
        (double fewer, double more) = (Math.Min(marked, sample), Math.Max(marked, sample));
        if (fewer > 2 * LargestExactMean)
        {
            // The binomial with the same mean and nearly the same variance.
            double rest = Math.Max(0, marked + sample - all),
                mean = marked * sample / all - rest,
                variance = marked * sample * (all - marked) * (all - sample) / (all * all * (all - 1)),
                trials = Math.Clamp(Math.Round(mean * mean / (mean - variance)), Math.Ceiling(mean), fewer - rest);
            return rest + Binomial(rng, trials, mean / trials);
        }
        double count = 0;
        for (int k = 0; k < fewer; k++)
            count += rng.NextDouble() * (all - k) < more - count ? 1 : 0;
        return count;
    }

    /// <param name="skew">The third cumulant over the variance.</param>
    private static double Rounded(Rng rng, double mean, double variance, double skew)
    {
        // Rounding adds a variance of 1/12.
        double z = rng.Normal(),
            sd = Math.Sqrt(variance - 1.0 / 12 - skew * skew / 18);
        return Math.Max(0, Math.Round(mean + sd * z + skew * (z * z - 1) / 6));
    }
}
