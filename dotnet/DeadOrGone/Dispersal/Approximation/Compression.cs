using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Records;

namespace DeadOrGone.Dispersal.Approximation;

/// <summary>
/// Replaces runs of rows that differ only in age by their Gauss rules. A panel of ages is halved until its rule gives
/// the panel's log likelihood at every probe, so a gradient's cost follows the model's roughness, not the data's size.
/// </summary>
/// <param name="probes">Parameters at which each panel must be right.</param>
public sealed class Compression(DispersalModel model, double[][] probes, double panelTolerance, RunControl control)
{
    private readonly DispersalLikelihood _likelihood = new(model, []);

    /// <summary>
    /// How finely unknown ages are summed out. Too coarse a sum is ragged in the stated age, and hardly compresses.
    /// </summary>
    public Resolution Level { get; init; }

    public Block[] Apply(Block[] blocks) => Array.ConvertAll(blocks, Compress);

    private Block Compress(Block block)
    {
        if (block.Form.Kind is not (RecordKind.Exact or RecordKind.Bounded))
            return block;
        List<Row> kept = [];
        double[] breakpoints = AgePanel.Breakpoints(model, block);
        int[] orders = breakpoints.Length == 0 ? [AgePanel.Order] : [AgePanel.LowOrder, AgePanel.Order];
        foreach (AgePanel panel in AgePanel.Of(block, model.Settings, breakpoints))
            Add(panel, orders, null, kept);
        return kept.Count == block.Rows.Length ? block : block with { Rows = [.. kept] };
    }

    /// <param name="orders">The sizes of the rules to try, smallest first.</param>
    /// <param name="exact">The panel's log likelihood at each probe, if it is known already.</param>
    private void Add(AgePanel panel, int[] orders, double[]? exact, List<Row> kept)
    {
        for (int k = 0; k < orders.Length && orders[k] < panel.Rows.Count; k++)
        {
            control.ThrowIfCancelled();
            exact ??= Sums(panel.Block, panel.Rows);
            if (
                panel.Rule(orders[k]) is Row[] rule
                && Sums(panel.Block, rule).Zip(exact).All(pair => Math.Abs(pair.First - pair.Second) <= panelTolerance)
            )
            {
                kept.AddRange(rule);
                return;
            }
        }
        if (panel.Rows.Count <= AgePanel.Order)
        {
            kept.AddRange(panel.Rows.AsSpan());
            return;
        }
        (AgePanel younger, AgePanel older) = panel.Split(model.Settings);
        double[] ofYounger = Sums(panel.Block, younger.Rows);
        Add(younger, orders, ofYounger, kept);
        Add(older, orders, [.. exact!.Zip(ofYounger, (all, part) => all - part)], kept);
    }

    private double[] Sums(Block block, ReadOnlySpan<Row> rows)
    {
        Batch[] batches = model.Batches([block with { Rows = rows.ToArray() }], Level);
        return Array.ConvertAll(probes, theta => _likelihood.Total(theta, batches));
    }
}
