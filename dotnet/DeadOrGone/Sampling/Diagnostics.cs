using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace DeadOrGone.Sampling;

/// <summary>NaN where the draws are constant, not finite or too few.</summary>
public readonly record struct Mixing(double Rhat, double BulkEss, double TailEss);

/// <summary>
/// Rank-normalised split R-hat and effective sample sizes (Vehtari et al. 2021), for chains of one length.
/// </summary>
/// <remarks>
/// R's posterior package gives the same numbers, but on one thread and in a third of a whole fit's time.
/// </remarks>
public sealed class Diagnostics
{
    /// <summary>Most chains forget within a few steps. Past this lag a Fourier transform is the cheaper way.</summary>
    private const int DirectLags = 256;
    private readonly int _chains,
        _length,
        _half;
    private readonly double[] _scoreOfRank;

    public Diagnostics(int chains, int length)
    {
        (_chains, _length, _half) = (chains, length, length / 2);
        _scoreOfRank = [.. Enumerable.Range(0, Kept).Select(rank => NormalScore(rank))];
    }

    /// <summary>The middle draw of a chain of odd length is in neither half.</summary>
    private int Kept => 2 * _chains * _half;

    /// <param name="draws">One parameter's draws, chain after chain.</param>
    public Mixing Of(double[] draws)
    {
        if (!Array.TrueForAll(draws, double.IsFinite))
            return new Mixing(double.NaN, double.NaN, double.NaN);
        double[] halves = Kept == draws.Length ? draws : [.. draws.Where((_, i) => i % _length != _half)];
        double[] work = [.. halves],
            scores = new double[Kept];
        int[] places = new int[Kept];
        for (int i = 0; i < places.Length; i++)
            places[i] = i;
        Array.Sort(work, places);
        Score(work, places, scores);
        double[] sorted = Kept == draws.Length ? work : [.. draws.Order()];
        double Quantile(double share) => sorted[(int)(1 + (sorted.Length - 1) * share) - 1];
        (double low, double high) = (Quantile(0.05), Quantile(0.95));
        double median = (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
        CentredChains bulk = Centre(scores);
        (double rhat, double ess) = (bulk.Rhat, bulk.Ess());

        (double[] distances, int[] owners) = Fold(work, places, median);
        Score(distances, owners, scores);
        double EssUpTo(double bound)
        {
            for (int i = 0; i < work.Length; i++)
                work[i] = halves[i] <= bound ? 1 : 0;
            return Centre(work).Ess();
        }
        return new Mixing(Math.Max(rhat, Centre(scores).Rhat), ess, Math.Min(EssUpTo(low), EssUpTo(high)));
    }

    private double NormalScore(double rankFromZero) => Normal.InvCDF(0, 1, (rankFromZero + 0.625) / (Kept + 0.25));

    /// <summary>Sorted values' distances from a centre, in order, by merging the two sides.</summary>
    private static (double[] Distances, int[] Places) Fold(double[] sorted, int[] places, double centre)
    {
        var distances = new double[sorted.Length];
        var owners = new int[sorted.Length];
        int above = Array.FindIndex(sorted, value => value >= centre) is >= 0 and int found ? found : sorted.Length;
        for (int i = 0, below = above - 1; i < sorted.Length; i++)
        {
            bool down = above == sorted.Length || (below >= 0 && centre - sorted[below] < sorted[above] - centre);
            int next = down ? below-- : above++;
            (distances[i], owners[i]) = (Math.Abs(sorted[next] - centre), places[next]);
        }
        return (distances, owners);
    }

    /// <summary>Gives the place of each sorted value the normal score of its rank.</summary>
    private void Score(double[] values, int[] places, double[] scores)
    {
        for (int first = 0, last = 0; first < values.Length; first = ++last)
        {
            while (last + 1 < values.Length && values[last + 1] == values[first])
                last++;
            double score = last == first ? _scoreOfRank[first] : NormalScore(0.5 * (first + last));
            for (int tied = first; tied <= last; tied++)
                scores[places[tied]] = score;
        }
    }

    /// <summary>Works in place.</summary>
    private CentredChains Centre(double[] halves)
    {
        bool constant = !halves.AsSpan().ContainsAnyExcept(halves[0]);
        ArraySegment<double>[] chains =
        [
            .. Enumerable.Range(0, 2 * _chains).Select(c => new ArraySegment<double>(halves, c * _half, _half)),
        ];
        double[] means = Array.ConvertAll(chains, chain => TensorPrimitives.Sum<double>(chain) / _half);
        foreach ((ArraySegment<double> chain, double mean) in chains.Zip(means))
            TensorPrimitives.Subtract<double>(chain, mean, chain);
        return new CentredChains(chains, constant ? double.NaN : ArrayStatistics.Variance(means));
    }

    private sealed class CentredChains(ArraySegment<double>[] chains, double varianceOfMeans)
    {
        private readonly int _n = chains[0].Count;
        private double[][]? _allLags;

        public double Rhat => Math.Sqrt((_n - 1.0) / _n * (1 + varianceOfMeans / Autocovariance(0)));

        /// <summary>
        /// Sums autocorrelations in pairs while they stay positive, and lets no pair exceed the one before.
        /// </summary>
        public double Ess()
        {
            if (_n < 3 || double.IsNaN(varianceOfMeans))
                return double.NaN;
            double variance = Autocovariance(0),
                within = variance * _n / (_n - 1);
            double Correlation(int lag) =>
                lag == 0 ? 1 : 1 - (within - Autocovariance(lag)) / (variance + varianceOfMeans);

            double sum = 0,
                ceiling = double.PositiveInfinity;
            for (int lag = 0; ; lag += 2)
            {
                double even = Correlation(lag),
                    pair = even + Correlation(lag + 1);
                if (pair > 0 && lag < _n - 5)
                {
                    sum += ceiling = Math.Min(ceiling, pair);
                    continue;
                }
                double total = chains.Length * (double)_n,
                    time = lag == 0 ? 2 : 2 * sum - 1 + (even > 0 || pair >= 0 ? even : 0);
                return total / Math.Max(time, 1 / Math.Log10(total));
            }
        }

        private double Autocovariance(int lag)
        {
            if (lag < DirectLags)
                return chains.Average(chain =>
                        TensorPrimitives.Dot<double>(chain.AsSpan(lag), chain.AsSpan(0, _n - lag))
                    ) / _n;
            _allLags ??= Array.ConvertAll(chains, AllAutocovariances);
            return _allLags.Average(byLag => byLag[lag]);
        }

        private double[] AllAutocovariances(ArraySegment<double> chain)
        {
            double variance = TensorPrimitives.SumOfSquares<double>(chain) / _n;
            if (variance == 0)
                return new double[_n];
            // The zeros keep the transform from wrapping round.
            return Array.ConvertAll(Correlation.Auto([.. chain, .. new double[_n]], _n - 1, 0), share =>
                share * variance
            );
        }
    }

    /// <summary>
    /// The largest over the coordinates of (1 + ρ) / (1 − ρ), for the autocorrelation ρ at lag 1. It is crude but
    /// steady.
    /// </summary>
    internal static double SlowestAutocorrelationTime(List<double[]> draws) =>
        Enumerable.Range(0, draws[0].Length).Max(p =>
        {
            double[] trace = [.. draws.Select(draw => draw[p])];
            double correlation = MathNet.Numerics.Statistics.Correlation.Pearson(trace[1..], trace[..^1]);
            return correlation < 0.95 ? (1 + correlation) / (1 - correlation) : 40;
        });
}
