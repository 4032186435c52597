using DeadOrGone.Numerics;

namespace DeadOrGone.Sampling;

/// <summary>How a sample's time at risk is spread over age, as a coarse histogram.</summary>
public sealed class Exposure
{
    private const int Bins = 16;
    private readonly Lanes[] _ages,
        _logAges,
        _shares;

    /// <param name="spans">Spans of age at risk, with their counts.</param>
    /// <param name="least">The youngest age that the histogram may end at.</param>
    public Exposure(IEnumerable<(double From, double To, double Count)> spans, double least)
    {
        double oldest = spans.Select(span => span.To).Append(least).Max();
        // Bins are narrow where a juvenile hazard falls fast.
        double[] edges = [.. Enumerable.Range(0, Bins + 1).Select(k => oldest * k * k / (Bins * Bins))],
            time = new double[Bins];
        time[0] = 1e-9 * oldest;
        foreach ((double from, double to, double count) in spans)
        {
            Animals += count;
            for (int k = 0; k < Bins && edges[k] < to; k++)
                time[k] += count * Math.Max(0, Math.Min(to, edges[k + 1]) - Math.Max(from, edges[k]));
        }
        _ages = Simd.Pack([.. edges.Zip(edges[1..], (from, to) => (from + to) / 2)]);
        _logAges = Array.ConvertAll(_ages, Simd.Log);
        _shares = Simd.Pack([.. time.Select(part => part / time.Sum())]);
    }

    public double Animals { get; }

    /// <summary>log E[exp(slope × x)] and its derivative in the slope, where x is age or its log.</summary>
    public (double Value, double Slope) LogMeanExp(double slope, bool ofLogAge)
    {
        Lanes[] x = ofLogAge ? _logAges : _ages;
        Lanes sum = default,
            moment = default;
        for (int i = 0; i < x.Length; i++)
        {
            Lanes term = _shares[i] * Simd.Exp(slope * x[i]);
            (sum, moment) = (sum + term, Simd.MulAdd(term, x[i], moment));
        }
        double total = Vector.Sum(sum);
        return (Math.Log(total), Vector.Sum(moment) / total);
    }
}
