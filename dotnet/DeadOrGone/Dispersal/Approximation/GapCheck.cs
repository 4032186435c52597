using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Sampling;
using static DeadOrGone.Dispersal.Approximation.ApproximationSettings;

namespace DeadOrGone.Dispersal.Approximation;

/// <summary>
/// Measures the gap |sampled log likelihood − full sum| at some of a run's draws. The full sum takes its integrals over
/// unknown ages one step finer, so their error counts too.
/// </summary>
internal sealed class GapCheck
{
    private const int SpacedDraws = 12;
    private readonly SamplingTarget _target;
    private readonly FullSum _sums;

    public GapCheck(SamplingTarget target, Chain[] chains, RunControl control)
    {
        (_target, _sums) = (target, new FullSum(target.Model, control));
        if (target.HasExactAges && target.Route == Route.FullSum)
            return;
        Draws = target.Space.Representatives([.. chains.SelectMany(chain => chain.Draws)], SpacedDraws);
        Gap = GapToFullSum();
        // Integrals over ages that still grow at the longest reach have no limit.
        bool cannotImprove =
            target.Refits > ApproximateRefits
            || (target.Level.Reach == Resolution.Finest.Reach && Gap > 2 * AllowedGap);
        bool wasMisled =
            target.Surrogate is not null
            && !(Largest(target.Sampled, target.Level, target.Surrogate, Draws) <= AllowedSurrogateGap);
        NeedsRefit = wasMisled || !(Gap <= AllowedGap || cannotImprove);
    }

    /// <summary>The parameters at which the gap was measured.</summary>
    public double[][] Draws { get; } = [];

    /// <summary>The largest.</summary>
    public double Gap { get; }

    public bool NeedsRefit { get; }

    /// <summary>
    /// Condensing errs so little that a few draws tell how much, and the rest are spared the full sum.
    /// </summary>
    private double GapToFullSum()
    {
        (Block[] full, Block[] condensed, Resolution finer) = (_target.Full, _target.Condensed, _target.Level.Next());
        Block[] Changed(Block[] blocks) => [.. blocks.Where((_, b) => !ReferenceEquals(full[b], condensed[b]))];
        double ofCondensing = Largest(Changed(full), finer, Changed(condensed), [.. Draws.Take(4)]);
        return ofCondensing < AllowedGap / 100
            ? Largest(condensed, finer, _target.Sampled, Draws) + ofCondensing
            : Largest(full, finer, _target.Sampled, Draws);
    }

    /// <summary>NaN if any of the gaps is.</summary>
    private double Largest(Block[] reference, Resolution referenceLevel, Block[] approximation, double[][] draws) =>
        _sums
            .Totals(reference, draws, referenceLevel)
            .Zip(_sums.Totals(approximation, draws, _target.Level), (one, other) => Math.Abs(one - other))
            .Aggregate(Math.Max);
}
