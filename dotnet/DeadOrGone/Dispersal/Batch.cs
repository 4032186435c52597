using DeadOrGone.Dispersal.Observations;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal;

/// <summary>Some rows of a block. The last vector is filled up with copies of the last row that have weight 0.</summary>
/// <param name="FirstRow">Where the rows start in their block.</param>
internal sealed record Slice(int FirstRow, Lanes[] Weights, Sum[] Sums);

/// <summary>As many rows of one group as are evaluated together: enough to keep the CPU's pipelines full, few enough for its cache.</summary>
public sealed class Batch
{
    private const int PointsPerBatch = 384;

    private Batch(List<(Block Block, int From, int Count)> parts, DispersalSettings settings, Covariates covariates)
    {
        (Group, Rows) = (parts[0].Block.Group, parts.Sum(part => part.Count));
        Lanes[] Column((Block Block, int From, int Count) part, Func<Row, double> value)
        {
            var values = new double[part.Count];
            for (int i = 0; i < values.Length; i++)
                values[i] = value(part.Block.Rows[part.From + i]);
            return Pack(values);
        }

        Slices =
        [
            .. parts.Select(part =>
            {
                Lanes[] weights = Column(part, row => row.Weight),
                    entries = Column(part, row => row.Entry),
                    exits = Column(part, row => row.Exit);
                Flat(weights)[part.Count..].Clear();
                var slice = new Slice(part.From, weights, Sum.Of(part.Block.Form, entries, exits, RowVectors, settings));
                RowVectors += weights.Length;
                return slice;
            }),
        ];
        Covariates = Array.ConvertAll(covariates.Columns, column =>
            parts.SelectMany(part => Column(part, row => column[row.Pattern])).ToArray()
        );
        (Sum Sum, Lanes[] Weights)[] sums = [.. Slices.SelectMany(slice => slice.Sums.Select(sum => (sum, slice.Weights)))];
        Readings? Of(Sex sex) =>
            sums.Any(each => each.Sum.Addends.Any(addend => addend.Sex == sex)) ? new Readings(sex, sums) : null;
        (Sexes, Mixed) = ([Of(Sex.Female), Of(Sex.Male)], Array.FindAll(sums, each => !each.Sum.IsPlain));
    }

    public int Rows { get; }
    internal int Group { get; }
    internal int RowVectors { get; private set; }
    internal Slice[] Slices { get; }
    internal Lanes[][] Covariates { get; }

    /// <summary>The sums that are not plain products, with their rows' weights.</summary>
    internal (Sum Sum, Lanes[] Weights)[] Mixed { get; }

    /// <summary>Null for a sex that no row may be of.</summary>
    internal Readings?[] Sexes { get; }

    internal static Batch[] Lay(IEnumerable<Block> blocks, DispersalSettings settings, Covariates covariates)
    {
        List<Batch> batches = [];
        foreach (var group in blocks.GroupBy(block => block.Group))
        {
            List<(Block, int, int)> parts = [];
            int points = 0;
            foreach (Block block in group)
            {
                int readings = Sum.Readings(block.Form);
                int longest = Padded(Math.Max(1, PointsPerBatch / readings));
                for (int from = 0; from < block.Rows.Length; from += longest)
                {
                    int count = Math.Min(longest, block.Rows.Length - from);
                    if (points > 0 && points + count * readings > PointsPerBatch)
                    {
                        batches.Add(new Batch(parts, settings, covariates));
                        (parts, points) = ([], 0);
                    }
                    parts.Add((block, from, count));
                    points += count * readings;
                }
            }
            batches.Add(new Batch(parts, settings, covariates));
        }
        return [.. batches];
    }
}
