using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Observations;

/// <summary>Rows of exact ages, one to a lane: enough to keep the CPU's pipelines full, few enough for its cache.</summary>
internal sealed class RecordBatch : Batch
{
    private const int PointsPerBatch = 384;
    private readonly Slice[] _slices;
    private readonly Readings?[] _readings;

    /// <summary>The sums that are not plain products, with their rows' weights.</summary>
    private readonly (Sum Sum, Lanes[] Weights)[] _mixed;

    private RecordBatch(List<(PlacedBlock Placed, int From, int Count)> parts, StudyDesign design)
    {
        (Group, Rows) = (parts[0].Placed.Block.Group, parts.Sum(part => part.Count));
        List<int> patterns = [];
        _slices = new Slice[parts.Count];
        for (int p = 0; p < parts.Count; p++)
        {
            ((Block block, int start), int from, int count) = parts[p];
            Lanes[] weights = new Lanes[Vectors(count)],
                entries = new Lanes[weights.Length],
                exits = new Lanes[weights.Length],
                withins = new Lanes[weights.Length];
            int firstVector = patterns.Count / Lanes.Count;
            for (int i = 0; i < Padded(count); i++)
            {
                Row row = block.Rows[from + Math.Min(i, count - 1)];
                (Flat(weights)[i], Flat(entries)[i], Flat(exits)[i]) = (
                    i < count ? row.Weight : 0,
                    row.Entry,
                    row.Exit
                );
                Flat(withins)[i] = row.Within;
                patterns.Add(row.Pattern);
            }
            _slices[p] = new Slice(
                start + from,
                weights,
                Sum.Of(block.Form, entries, exits, withins, firstVector, design)
            );
        }
        Design = new DesignRows([.. patterns], design.Covariates);
        (Sum Sum, Lanes[] Weights)[] sums =
        [
            .. _slices.SelectMany(slice => slice.Sums.Select(sum => (sum, slice.Weights))),
        ];
        (_readings, _mixed) = (Readings.BySex(sums), Array.FindAll(sums, each => !each.Sum.IsPlain));
    }

    public static IEnumerable<Batch> Lay(IEnumerable<PlacedBlock> blocks, StudyDesign design)
    {
        List<(PlacedBlock, int, int)> parts = [];
        int points = 0;
        foreach (PlacedBlock placed in blocks)
        {
            int readings = Sum.Readings(placed.Block.Form),
                rows = placed.Block.Rows.Length,
                longest = Padded(Math.Max(1, PointsPerBatch / readings));
            for (int from = 0; from < rows; from += longest)
            {
                int count = Math.Min(longest, rows - from);
                if (points > 0 && points + count * readings > PointsPerBatch)
                {
                    yield return new RecordBatch(parts, design);
                    (parts, points) = ([], 0);
                }
                parts.Add((placed, from, count));
                points += count * readings;
            }
        }
        yield return new RecordBatch(parts, design);
    }

    internal override double Forward(Workspace work, RowResults? results)
    {
        Lanes total = work.Read(_readings);
        foreach ((Sum sum, Lanes[] weights) in _mixed)
        {
            Span<Lanes> logs = work.Logs.Reserve(weights.Length);
            logs.Clear();
            work.Summation.Add(sum, weights, logs);
            for (int i = 0; i < logs.Length; i++)
                total = MulAdd(weights[i], logs[i], total);
        }
        foreach (Slice slice in results is null ? [] : _slices)
            Record(results!, slice, work);
        return Vector.Sum(total);
    }

    internal override void Backward(Workspace work) => work.Gather(_readings);

    private static void Record(RowResults results, Slice slice, Workspace work)
    {
        Span<Lanes> logs = work.Logs.Reserve(slice.Weights.Length);
        logs.Clear();
        // The first sum holds the departure, and goes last so that its shares can be read.
        for (int s = slice.Sums.Length - 1; s >= 0; s--)
            work.Summation.Add(slice.Sums[s], slice.Weights, logs);
        for (int i = 0, row = slice.FirstResult; i < logs.Length; i++, row += Lanes.Count)
        {
            logs[i].CopyTo(results.LogLikelihood, row);
            if (!results.HasStates)
                continue;
            (Lanes female, Lanes leftAndFemale) = work.Summation.States(slice.Sums[0], Sex.Female, i);
            (Lanes male, Lanes leftAndMale) = work.Summation.States(slice.Sums[0], Sex.Male, i);
            (female / (female + male)).CopyTo(results.Female, row);
            work.Summation.Immigrant(slice.Sums[0], i).CopyTo(results.Immigrant, row);
            leftAndFemale.CopyTo(results.Left[0], row);
            leftAndMale.CopyTo(results.Left[1], row);
        }
    }

    /// <summary>Some rows of a block. The last vector is filled up with copies of the last row that have weight 0.</summary>
    private sealed record Slice(int FirstResult, Lanes[] Weights, Sum[] Sums);
}
