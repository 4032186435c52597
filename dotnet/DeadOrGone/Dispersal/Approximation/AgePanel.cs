using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;

namespace DeadOrGone.Dispersal.Approximation;

/// <summary>Sorted rows of one block that differ only in one age.</summary>
internal readonly record struct AgePanel(Block Block, ArraySegment<Row> Rows, double Origin)
{
    /// <summary>The nodes of a Gauss rule, and of the smaller one that may serve between two breakpoints.</summary>
    public const int Order = 8,
        LowOrder = 4;

    /// <summary>
    /// Over this ratio of roots, no curve that a posterior holds is rough enough to trouble a rule of
    /// <see cref="Order"/> nodes.
    /// </summary>
    private const double Narrow = 1.15;

    /// <summary>
    /// The block's runs of such rows. None spans a breakpoint, since a Gauss rule needs a smooth function.
    /// </summary>
    public static IEnumerable<AgePanel> Of(Block block, DispersalSettings settings, double[] breakpoints)
    {
        Row[] rows = block.Rows;
        double[] sorted = [.. breakpoints.Distinct().Order()];
        // The search gives an age on a breakpoint a place of its own. A census interval is cut by one at either end.
        (int, int) Piece(Row row) =>
            block.Form.HasExit
                ? (Array.BinarySearch(sorted, row.Exit), Array.BinarySearch(sorted, row.Exit + row.Within))
                : (Array.BinarySearch(sorted, row.Entry), 0);
        for (int from = 0, to = 1; to <= rows.Length; to++)
        {
            if (
                to < rows.Length
                && rows[to].Pattern == rows[from].Pattern
                && rows[to].Within == rows[from].Within
                && rows[to].Detail == rows[from].Detail
                && !ChangesOnTheWay(block, rows[to])
                && (!block.Form.HasExit || rows[to].Entry == rows[from].Entry)
                && (sorted.Length == 0 || Piece(rows[to]) == Piece(rows[from]))
            )
                continue;
            yield return Of(block, new ArraySegment<Row>(rows, from, to - from), settings);
            from = to;
        }
    }

    /// <summary>
    /// Replaces crowded, narrow panels by their rules without trying them, since that is all but exact.
    /// </summary>
    public static Block Condensed(Block block, DispersalModel model)
    {
        if (block.Form.Kind != RecordKind.Exact || block.Rows.Length < 1000 || !Ablation.Uses(Technique.Condensing))
            return block;
        List<Row> kept = [];
        foreach (AgePanel run in Of(block, model.Settings, Breakpoints(model, block)))
        {
            for (AgePanel rest = run; rest.Rows.Count > 0;)
            {
                int count = rest.Rows.Count <= 3 * Order ? rest.Rows.Count : rest.CountUpTo(Narrow * rest.Root(0));
                ArraySegment<Row> rows = rest.Rows[..count];
                kept.AddRange((count > 3 * Order ? (rest with { Rows = rows }).Rule() : null) ?? rows.AsSpan());
                rest = rest with { Rows = rest.Rows[count..] };
            }
        }
        return kept.Count < block.Rows.Length / 2 ? block with { Rows = [.. kept] } : block;
    }

    public static double[] Breakpoints(DispersalModel model, Block block) => [.. model.Breakpoints(block)];

    /// <summary>
    /// The Gauss rule of the rows' own weights: Σ wᵢ f(xᵢ) is kept for each polynomial f of degree below 2 × order,
    /// where x = √(age − origin). Null if the ages are too few.
    /// </summary>
    public Row[]? Rule(int order = Order)
    {
        double[] roots = new double[Rows.Count],
            weights = new double[Rows.Count];
        for (int i = 0; i < roots.Length; i++)
            (roots[i], weights[i]) = (Root(i), Rows[i].Weight);
        if (GaussRule.For(roots, weights, order) is not var (nodes, nodeWeights))
            return null;
        (Row first, Row last, bool byExit, double origin) = (Rows[0], Rows[^1], Block.Form.HasExit, Origin);
        return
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
    }

    public (AgePanel Younger, AgePanel Older) Split(DispersalSettings settings)
    {
        int split = Math.Clamp(CountUpTo(0.6 * Root(0) + 0.4 * Root(Rows.Count - 1)), Order, Rows.Count - 1);
        return (this with { Rows = Rows[..split] }, Of(Block, Rows[split..], settings));
    }

    private static bool ChangesOnTheWay(Block block, Row row) =>
        block.Details.Length > 0 && block.Details[row.Detail] is not AgeBounds { Changes: [] };

    private static AgePanel Of(Block block, ArraySegment<Row> rows, DispersalSettings settings)
    {
        double youngest = block.Form.HasExit ? rows[0].Exit : rows[0].Entry;
        // A stated age within bounds may lie below the start age.
        return new(
            block,
            rows,
            youngest >= settings.EarliestArrival ? settings.EarliestArrival : Math.Min(youngest, settings.StartAge)
        );
    }

    /// <summary>
    /// The terms are roughest at their youngest age, and the root of the age past it spreads the nodes to suit.
    /// </summary>
    private double Root(int i) => Math.Sqrt((Block.Form.HasExit ? Rows[i].Exit : Rows[i].Entry) - Origin);

    /// <summary>At least one.</summary>
    private int CountUpTo(double root)
    {
        int count = 1;
        while (count < Rows.Count && Root(count) <= root)
            count++;
        return count;
    }
}
