using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal;

/// <summary>Some rows of a block. The last vector is filled up with copies of the last row that have weight 0.</summary>
/// <param name="FirstRow">Where the rows start in their block.</param>
/// <param name="Row">The slice's first vector among its batch's rows.</param>
internal sealed record Slice(int FirstRow, int Row, Lanes[] Weights, BranchTerms?[] Branches);

/// <summary>All ages at which one sex's hazards are needed in a batch, ordered so that each function runs in one pass.</summary>
internal sealed class Points
{
    private readonly int[] _starts = new int[5];

    public Points(IEnumerable<Term> terms)
    {
        // By the gamma they need, with the arrivals, which need no hazard, at the end.
        static int Rank(Term term) => term.IsArrival ? 3 : (int)term.Gamma;
        Term[] ordered = [.. terms.OrderBy(Rank)];
        foreach (Term term in ordered)
        {
            term.Point = _starts[^1];
            for (int later = Rank(term) + 1; later < _starts.Length; later++)
                _starts[later] += term.T.Length;
        }
        (Terms, T, U) = (ordered, new Lanes[Count], new Lanes[Count]);
        foreach (Term term in ordered)
        {
            term.T.CopyTo(T, term.Point);
            term.U.CopyTo(U, term.Point);
        }
        LogU = Array.ConvertAll(U, Log);
    }

    public Term[] Terms { get; }
    public Lanes[] T { get; }
    public Lanes[] U { get; }
    public Lanes[] LogU { get; }

    public int Count => _starts[^1];

    /// <summary>How many points, from the first, need the hazard of death.</summary>
    public int MortalCount => _starts[3];

    public Range Needing(Leaving gamma) => _starts[(int)gamma].._starts[(int)gamma + 1];
}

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
                BranchTerms? Terms(Branch? branch) =>
                    branch is null ? null : BranchTerms.Of(branch, entries, exits, settings);
                var slice = new Slice(
                    part.From,
                    RowVectors,
                    weights,
                    [Terms(part.Block.Form.Female), Terms(part.Block.Form.Male)]
                );
                RowVectors += weights.Length;
                return slice;
            }),
        ];
        Covariates = Array.ConvertAll(covariates.Columns, column =>
            parts.SelectMany(part => Column(part, row => column[row.Pattern])).ToArray()
        );
        Sexes = [new Points(TermsOf(Sex.Female)), new Points(TermsOf(Sex.Male))];
    }

    public int Rows { get; }
    internal int Group { get; }
    internal int RowVectors { get; private set; }
    internal Slice[] Slices { get; }
    internal Lanes[][] Covariates { get; }
    internal Points[] Sexes { get; }

    internal static Batch[] Lay(IEnumerable<Block> blocks, DispersalSettings settings, Covariates covariates)
    {
        List<Batch> batches = [];
        foreach (var group in blocks.GroupBy(block => block.Group))
        {
            List<(Block, int, int)> parts = [];
            int points = 0;
            foreach (Block block in group)
            {
                int terms = Math.Max(BranchTerms.Count(block.Form.Female), BranchTerms.Count(block.Form.Male));
                int longest = Padded(Math.Max(1, PointsPerBatch / terms));
                for (int from = 0; from < block.Rows.Length; from += longest)
                {
                    int count = Math.Min(longest, block.Rows.Length - from);
                    if (points > 0 && points + count * terms > PointsPerBatch)
                    {
                        batches.Add(new Batch(parts, settings, covariates));
                        (parts, points) = ([], 0);
                    }
                    parts.Add((block, from, count));
                    points += count * terms;
                }
            }
            batches.Add(new Batch(parts, settings, covariates));
        }
        return [.. batches];
    }

    private IEnumerable<Term> TermsOf(Sex sex)
    {
        foreach (Slice slice in Slices)
        {
            if (slice.Branches[(int)sex] is not BranchTerms branch)
                continue;
            foreach (Term term in branch.Entries.Concat(branch.Exits))
            {
                term.Row = slice.Row;
                yield return term;
            }
        }
    }
}
