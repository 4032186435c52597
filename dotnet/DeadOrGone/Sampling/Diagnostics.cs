using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace DeadOrGone.Sampling;

/// <summary>NaN where the draws are constant, not finite or too few.</summary>
public readonly record struct Mixing(double Rhat, double BulkEss, double TailEss);

/// <summary>Rank-normalised split R-hat and effective sample sizes (Vehtari et al. 2021), for chains of one length.</summary>
/// <remarks>R's posterior package gives the same numbers, but on one thread and in a third of a whole fit's time.</remarks>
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
        double[] halves =
        [
            .. draws.Chunk(_length).SelectMany(chain => (double[])[.. chain[.._half], .. chain[^_half..]]),
        ];
        double[] scores = NormalScores(halves, out double[] sorted);
        if (Kept < draws.Length)
            sorted = [.. draws.Order()];
        double median = (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
        double[] folded = NormalScores(Array.ConvertAll(halves, draw => Math.Abs(draw - median)), out _);
        double TailEss(double share)
        {
            double bound = sorted[(int)(1 + (sorted.Length - 1) * share) - 1];
            return Centre(Array.ConvertAll(halves, draw => draw <= bound ? 1.0 : 0)).Ess();
        }
        CentredChains bulk = Centre(scores);
        return new Mixing(Math.Max(bulk.Rhat, Centre(folded).Rhat), bulk.Ess(), Math.Min(TailEss(0.05), TailEss(0.95)));
    }

    private double NormalScore(double rankFromZero) => Normal.InvCDF(0, 1, (rankFromZero + 0.625) / (Kept + 0.25));

    private double[] NormalScores(double[] values, out double[] sorted)
    {
        sorted = [.. values];
        int[] places = [.. Enumerable.Range(0, values.Length)];
        Array.Sort(sorted, places);
        var scores = new double[values.Length];
        for (int first = 0, last = 0; first < sorted.Length; first = ++last)
        {
            while (last + 1 < sorted.Length && sorted[last + 1] == sorted[first])
                last++;
            double score = last == first ? _scoreOfRank[first] : NormalScore(0.5 * (first + last));
            for (int tied = first; tied <= last; tied++)
                scores[places[tied]] = score;
        }
        return scores;
    }

    private CentredChains Centre(double[] halves)
    {
        double[][] chains = [.. halves.Chunk(_half)];
        double[] means = Array.ConvertAll(chains, chain => TensorPrimitives.Sum<double>(chain) / _half);
        foreach ((double[] chain, double mean) in chains.Zip(means))
            TensorPrimitives.Subtract<double>(chain, mean, chain);
        bool constant = !halves.AsSpan().ContainsAnyExcept(halves[0]);
        return new CentredChains(chains, constant ? double.NaN : ArrayStatistics.Variance(means));
    }

    private sealed class CentredChains(double[][] chains, double varianceOfMeans)
    {
        private readonly int _n = chains[0].Length;
        private double[][]? _allLags;

        public double Rhat => Math.Sqrt((_n - 1.0) / _n * (1 + varianceOfMeans / Autocovariance(0)));

        /// <summary>Sums autocorrelations in pairs while they stay positive, and lets no pair exceed the one before.</summary>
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
                return chains.Average(chain => TensorPrimitives.Dot<double>(chain.AsSpan(lag), chain.AsSpan(..^lag)))
                    / _n;
            _allLags ??= Array.ConvertAll(chains, AllAutocovariances);
            return _allLags.Average(byLag => byLag[lag]);
        }

        private double[] AllAutocovariances(double[] chain)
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
}
