using DeadOrGone.Numerics;

namespace DeadOrGone.Dispersal;

/// <summary>
/// Replaces runs of rows that differ only in age by their Gauss rules. A panel of ages is halved until its rule
/// gives the panel's log likelihood at every probe, so a gradient's cost follows the model's roughness, not the data's size.
/// </summary>
/// <param name="probes">Parameters at which each panel must be right.</param>
public sealed class Compression(DispersalModel model, double[][] probes, double panelTolerance, RunControl control)
{
    private const int Order = 8;
    private readonly DispersalLikelihood _likelihood = new(model, []);

    public Block[] Apply(Block[] blocks) => Array.ConvertAll(blocks, Compress);

    private Block Compress(Block block)
    {
        if (block.Form.Watch != Observations.Watch.Exact)
            return block;
        Row[] rows = block.Rows;
        List<Row> kept = [];
        for (int from = 0, to = 1; to <= rows.Length; to++)
        {
            if (
                to < rows.Length
                && rows[to].Pattern == rows[from].Pattern
                && (!block.Form.HasExit || rows[to].Entry == rows[from].Entry)
            )
                continue;
            AddPanel(block, rows.AsSpan(from..to), null, kept);
            from = to;
        }
        return block with { Rows = [.. kept] };
    }

    /// <param name="exact">The panel's log likelihood at each probe, if it is known already.</param>
    private void AddPanel(Block block, ReadOnlySpan<Row> rows, double[]? exact, List<Row> kept)
    {
        if (rows.Length <= Order)
        {
            kept.AddRange(rows);
            return;
        }
        control.ThrowIfCancelled();
        bool byExit = block.Form.HasExit;
        double[] roots = new double[rows.Length],
            weights = new double[rows.Length];
        // The terms are roughest at their youngest age, and the root of the age past it spreads the nodes to suit.
        double origin = Origin(block, rows[0]);
        for (int i = 0; i < rows.Length; i++)
            (roots[i], weights[i]) = (Math.Sqrt((byExit ? rows[i].Exit : rows[i].Entry) - origin), rows[i].Weight);

        exact ??= Sums(block, rows);
        if (GaussRule.For(roots, weights, Order) is var (nodes, nodeWeights))
        {
            (Row first, Row last) = (rows[0], rows[^1]);
            Row[] rule =
            [
                .. nodes.Zip(nodeWeights, (root, weight) =>
                    byExit
                        ? first with
                        {
                            Exit = Math.Clamp(origin + root * root, first.Exit, last.Exit),
                            Weight = weight,
                        }
                        : first with
                        {
                            Entry = Math.Clamp(origin + root * root, first.Entry, last.Entry),
                            Weight = weight,
                        }
                ),
            ];
            if (Sums(block, rule).Zip(exact).All(pair => Math.Abs(pair.First - pair.Second) <= panelTolerance))
            {
                kept.AddRange(rule);
                return;
            }
        }
        int found = Array.BinarySearch(roots, roots[0] + 0.4 * (roots[^1] - roots[0]));
        int split = Math.Clamp(found < 0 ? ~found : found, Order, rows.Length - 1);
        double[] younger = Sums(block, rows[..split]);
        AddPanel(block, rows[..split], younger, kept);
        AddPanel(block, rows[split..], [.. exact.Zip(younger, (all, part) => all - part)], kept);
    }

    private double Origin(Block block, Row youngest)
    {
        DispersalSettings settings = model.Settings;
        double age = block.Form.HasExit ? youngest.Exit : youngest.Entry;
        return age >= settings.EarliestArrival ? settings.EarliestArrival : settings.StartAge;
    }

    private double[] Sums(Block block, ReadOnlySpan<Row> rows)
    {
        Batch[] batches = model.Batches([block with { Rows = rows.ToArray() }]);
        return Array.ConvertAll(probes, theta => _likelihood.Total(theta, batches));
    }
}
