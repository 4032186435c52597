using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;

namespace DeadOrGone.Dispersal.Approximation;

/// <summary>
/// Replaces rows that differ in several ways, such as covariates or bounds, by a few of them with new weights. Those
/// give the same log likelihood at every probe, so a gradient's cost follows the model's roughness and not the data's
/// size: Σ over the chosen rows of w′ᵢ ℓᵢ(θ) = Σ over all rows of wᵢ ℓᵢ(θ), for each probe θ, with every w′ᵢ > 0.
/// </summary>
/// <param name="probe">Draws parameters from where the result must be right.</param>
/// <param name="tolerance">For the total over all the blocks.</param>
internal sealed class Coreset(
    DispersalModel model,
    Resolution level,
    Func<double[]> probe,
    double tolerance,
    RunControl control
)
{
    /// <summary>
    /// In readings: the cost of a row that is pooled with other dear ones, and of a pool that is left whole.
    /// </summary>
    private const int DearRow = 6,
        CheapPool = 100;
    private const int FewestProbes = 48,
        MostProbes = 1100,
        MostCandidates = 2000;
    private readonly FullSum _full = new(model, control);
    private readonly List<double[]> _probes = [];

    public Block[] Apply(Block[] blocks)
    {
        Block[][] pools =
        [
            .. blocks
                .GroupBy(block =>
                    (
                        block.Group,
                        block.Form.Kind,
                        block.Form.Female is null,
                        block.Form.Male is null,
                        _full.CostOfRow(block) > DearRow
                    )
                )
                .Select(pool => pool.ToArray()),
        ];
        return
        [
            .. pools.SelectMany(pool =>
                _full.Cost(pool) < CheapPool ? pool : Reduce(pool, tolerance / Math.Sqrt(pools.Length))
            ),
        ];
    }

    private double[][] Probes(int from, int to)
    {
        lock (_probes)
        {
            while (_probes.Count < to)
                _probes.Add(probe());
            return [.. _probes[from..to]];
        }
    }

    private Block[] Reduce(Block[] pool, double allowed)
    {
        (int Block, int Row, double Weight)[] candidates = Candidates(pool);
        int[][] places = Array.ConvertAll(pool, block => Enumerable.Repeat(-1, block.Rows.Length).ToArray());
        foreach ((int place, (int b, int r, _)) in candidates.Index())
            places[b][r] = place;
        // The total weight is kept too, and logs are taken against the first probe's, which removes their common part.
        List<double[]> functions = [Array.ConvertAll(candidates, _ => 1.0)];
        List<double> sums = [pool.Sum(block => block.Rows.Sum(row => row.Weight))];
        int most = (int)(0.8 * candidates.Length);
        for (int from = 0, to = FewestProbes; to <= MostProbes && 0.62 * from < most; (from, to) = (to, to + to / 2))
        {
            double[][] logs = [.. Enumerable.Range(from, to - from).Select(_ => new double[candidates.Length])];
            double[] totals = _full.Totals(pool, Probes(from, to), level, (b, first, p, values) =>
            {
                for (int r = 0; r < values.Length; r++)
                {
                    if (places[b][first + r] is >= 0 and int place)
                        logs[p][place] = values[r];
                }
            });
            foreach ((double[] values, double total) in logs.Zip(totals).Where(each => double.IsFinite(each.Second)))
            {
                sums.Add(functions.Count == 1 ? total : total - sums[1]);
                functions.Add(
                    functions.Count == 1 ? values : [.. values.Zip(functions[1], (value, first) => value - first)]
                );
            }
            var rule = Cubature.Rule(
                functions,
                [.. sums],
                [.. candidates.Select(each => each.Weight)],
                allowed,
                most,
                control
            );
            if (rule is [])
                return ReduceInParts(pool, allowed);
            if (rule is not null)
                return
                [
                    .. from node in rule.OrderBy(node => node.Point)
                    let candidate = candidates[node.Point]
                    group pool[candidate.Block].Rows[candidate.Row] with
                    {
                        Weight = node.Weight,
                    } by candidate.Block into rows
                    select pool[rows.Key] with
                    {
                        Rows = [.. rows],
                    },
                ];
        }
        return pool;
    }

    /// <summary>In a smaller part more of the rows are candidates, and once all are, a rule is sure to exist.</summary>
    private Block[] ReduceInParts(Block[] pool, double allowed)
    {
        int rows = pool.Sum(block => block.Rows.Length),
            parts = Math.Min(8, (rows + MostCandidates - 1) / MostCandidates);
        if (parts == 1)
            return pool;
        Block[] reduced =
        [
            .. from part in control.Map(parts, k =>
                Reduce(
                    [
                        .. pool.Select(block => block with { Rows = [.. block.Rows.Where((_, r) => r % parts == k)] })
                            .Where(block => block.Rows.Length > 0),
                    ],
                    allowed / 2
                )
            )
            from block in part
            group block by block.Form into alike
            select alike.First() with
            {
                Rows = [.. alike.SelectMany(block => block.Rows).Order()],
            },
        ];
        return reduced.Sum(block => block.Rows.Length) < rows / 2 ? Reduce(reduced, allowed) : reduced;
    }

    /// <summary>
    /// The rows that may be chosen, with the weight that each stands for. Those whose logs vary most are likeliest.
    /// </summary>
    private (int Block, int Row, double Weight)[] Candidates(Block[] pool)
    {
        int rows = pool.Sum(block => block.Rows.Length);
        double[][] first = Array.ConvertAll(pool, block => new double[block.Rows.Length]),
            spread = Array.ConvertAll(pool, block => new double[block.Rows.Length]);
        if (rows > MostCandidates)
        {
            _full.Totals(pool, Probes(0, 12), level, (b, from, p, values) =>
            {
                for (int r = 0; r < values.Length; r++)
                {
                    double change = values[r] - (p == 0 ? first[b][from + r] = values[r] : first[b][from + r]);
                    spread[b][from + r] += double.IsFinite(change) ? change * change : 0;
                }
            });
        }
        double all = spread.Sum(block => block.Sum()) + double.Epsilon,
            owed = 0.5;
        List<(int, int, double)> candidates = [];
        for (int b = 0; b < pool.Length; b++)
        {
            for (int r = 0; r < spread[b].Length; r++)
            {
                double chance =
                    rows <= MostCandidates || spread[b].Length < 50
                        ? 1
                        : Math.Min(1, MostCandidates * (0.3 / rows + 0.7 * (spread[b][r] / all)));
                if ((owed += chance) < 1)
                    continue;
                candidates.Add((b, r, pool[b].Rows[r].Weight / chance));
                owed--;
            }
        }
        return [.. candidates];
    }
}
