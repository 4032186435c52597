using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Records;

namespace DeadOrGone.Dispersal.Model;

/// <summary>
/// Evaluates many rows at many parameters, a chunk of rows at a time, so that they are never all laid out at once.
/// </summary>
internal sealed class FullSum(DispersalModel model, RunControl control)
{
    private const int CostPerChunk = 16_000;

    /// <summary>About what a row costs, in readings: evaluations of a life's curves at one age.</summary>
    public int CostOfRow(Block block) =>
        block.Form.Kind switch
        {
            RecordKind.Bounded => block.Rows is [.., { Within: > 0 }] ? 200 : 70,
            RecordKind.Changing => 40,
            // Rows with equal covariates are worked out together.
            RecordKind.Sighted => HasManyLattices ? 200 : 0,
            _ => Sum.Readings(block.Form) * (block.Form.IsMixture ? 2 : 1)
                + (
                    !model.Covariates.IsEmpty && (block.Form.Female ?? block.Form.Male)!.Entry?.Arrived == true ? 12 : 0
                ),
        };

    public long Cost(IEnumerable<Block> blocks) => blocks.Sum(block => (long)block.Rows.Length * CostOfRow(block));

    /// <summary>The log likelihood at each set of parameters.</summary>
    /// <param name="visit">
    /// Given the place of a block and that of a row, a set's place, and the logs from that row on.
    /// </param>
    public double[] Totals(
        IReadOnlyList<Block> blocks,
        double[][] thetas,
        Resolution level,
        Action<int, int, int, ReadOnlySpan<double>>? visit = null
    )
    {
        List<(int Block, int From, int To)[]> chunks = Chunks(blocks);
        double[][] parts = control.Map(chunks.Count, s =>
        {
            Block[] own = Array.ConvertAll(chunks[s], part =>
                blocks[part.Block] with
                {
                    Rows = blocks[part.Block].Rows[part.From..part.To],
                }
            );
            (Batch[] batches, int[] starts) = (model.Batches(own, level), Block.Starts(own));
            var likelihood = new DispersalLikelihood(model, []);
            RowResults? results = visit is null ? null : new RowResults(starts[^1], hasStates: false);
            var totals = new double[thetas.Length];
            for (int p = 0; p < thetas.Length; p++)
            {
                control.ThrowIfCancelled();
                totals[p] = likelihood.Total(thetas[p], batches, results);
                for (int b = 0; visit is not null && b < own.Length; b++)
                    visit(
                        chunks[s][b].Block,
                        chunks[s][b].From,
                        p,
                        results!.LogLikelihood.AsSpan(starts[b], own[b].Rows.Length)
                    );
            }
            return totals;
        });
        return [.. thetas.Select((_, p) => parts.Sum(part => part[p]))];
    }

    /// <summary>
    /// The coarsest resolution, from the one given, whose totals a further step of any kind confirms.
    /// </summary>
    /// <param name="rowByRow">Rows' errors of opposite sign do not cancel.</param>
    public Resolution Resolve(
        IReadOnlyList<Block> blocks,
        double[][] thetas,
        Resolution level,
        double tolerance,
        bool rowByRow = false
    )
    {
        // Rows err alike, so a few can stand for all.
        Block[] some =
        [
            .. blocks
                .Where(block => block.Form.Kind != RecordKind.Exact)
                .Select(block => block.Sample(8.0 / block.Rows.Length, reweighted: true)),
        ];
        if (some.Length == 0)
            return level;
        double[][] Terms(Resolution at) =>
            rowByRow
                ? RowTerms(some, thetas, at)
                : Array.ConvertAll(Totals(some, thetas, at), total => new[] { total });
        double[][] coarse = Terms(level);
        // The step that changes most goes first, since the wrong kind mends an error slowly and at great cost.
        while (true)
        {
            var best = (Level: level, Terms: coarse, Gap: tolerance);
            foreach (Resolution finer in level.Finer())
            {
                double[][] fine = Terms(finer);
                double gap = coarse.Zip(fine, (one, other) => one.Zip(other, (a, b) => Math.Abs(a - b)).Sum()).Max();
                if (gap > best.Gap)
                    best = (finer, fine, gap);
            }
            if (best.Level == level)
                return level;
            (level, coarse) = (best.Level, best.Terms);
        }
    }

    private double[][] RowTerms(Block[] blocks, double[][] thetas, Resolution level)
    {
        int[] starts = Block.Starts(blocks);
        double[][] terms = Array.ConvertAll(thetas, _ => new double[starts[^1]]);
        Totals(blocks, thetas, level, (b, first, p, logs) =>
        {
            for (int r = 0; r < logs.Length; r++)
                terms[p][starts[b] + first + r] = blocks[b].Rows[first + r].Weight * logs[r];
        });
        return terms;
    }

    private bool HasManyLattices { get; } =
        model.Survey is not null
        && model
            .Blocks.SelectMany(block =>
                block.Rows.Select(row => (row.Pattern, ((SightingHistory)block.Details[row.Detail]).CovariatesKey))
            )
            .Distinct()
            .Count() > 60;

    private List<(int Block, int From, int To)[]> Chunks(IReadOnlyList<Block> blocks)
    {
        List<(int, int, int)[]> chunks = [];
        List<(int, int, int)> parts = [];
        long cost = 0;
        foreach ((int b, Block block) in blocks.Index())
        {
            int each = CostOfRow(block),
                longest = each == 0 ? block.Rows.Length : CostPerChunk / each;
            for (int from = 0; from < block.Rows.Length; from += longest)
            {
                int to = Math.Min(block.Rows.Length, from + longest);
                parts.Add((b, from, to));
                cost += (to - from) * each;
                if (cost < CostPerChunk / 2)
                    continue;
                chunks.Add([.. parts]);
                (parts, cost) = ([], 0);
            }
        }
        return parts.Count > 0 ? [.. chunks, [.. parts]] : chunks;
    }
}
