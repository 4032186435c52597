using DeadOrGone.Numerics;

namespace DeadOrGone.Dispersal;

/// <summary>Exact results for each record at posterior draws. Nothing here is compressed.</summary>
/// <param name="draws">For each model, its parameters at each draw.</param>
public sealed class Pointwise(DispersalModel[] models, double[][][] draws, RunControl control)
{
    private const int RowsPerTask = 2048;
    private readonly int _records = models.Sum(model => model.Members.Sum(members => members.Records.Length));
    private readonly int _draws = draws[0].Length;

    /// <summary>Draws × records, column by column.</summary>
    public double[] LogLikelihood()
    {
        var matrix = new double[checked(_draws * _records)];
        Visit(_ => true, (slice, draw, results) =>
        {
            foreach ((int record, int row) in slice.Members) matrix[record * _draws + draw] = results.LogLikelihood[row];
        });
        return matrix;
    }

    /// <summary>Each record's chance of having left and of being female, averaged over the draws.</summary>
    public (double[] Left, double[] Female) MeanStates()
    {
        double[] left = new double[_records], female = new double[_records];
        Visit(IsUncertain, (slice, _, results) =>
        {
            double share = IsUncertain(slice.Block.Form) ? 1.0 / _draws : 1;
            foreach ((int record, int row) in slice.Members)
            {
                left[record] += share * results.Left(row);
                female[record] += share * results.Female[row];
            }
        });
        return (Array.ConvertAll(left, p => Math.Min(p, 1)), Array.ConvertAll(female, p => Math.Min(p, 1)));
    }

    /// <summary>One joint draw of each record's states for each posterior draw: draws × records, column by column.</summary>
    public (int[] Left, int[] Female) ImputedStates(int seed)
    {
        int[] left = new int[checked(_draws * _records)], female = new int[left.Length];
        Visit(_ => true, (slice, draw, results) =>
        {
            var rng = new Rng(seed, (long)slice.Members[0].Record * _draws + draw);
            foreach ((int record, int row) in slice.Members)
            {
                bool isFemale = rng.NextDouble() < results.Female[row];
                female[record * _draws + draw] = isFemale ? 1 : 0;
                left[record * _draws + draw] = rng.NextDouble() < (isFemale ? results.LeftIfFemale : results.LeftIfMale)[row] ? 1 : 0;
            }
        });
        return (left, female);
    }

    private static bool IsUncertain(RecordForm form) =>
        form.IsMixture || (form.Female ?? form.Male)!.Exit?.Ending is { CanDie: true, CanLeave: true };

    /// <summary>Evaluates every slice of rows at every draw, or at the first alone where the draw makes no difference.</summary>
    private void Visit(Func<RecordForm, bool> variesByDraw, Action<Slice, int, RowResults> use)
    {
        Slice[] slices = [.. models.SelectMany((model, m) => model.Blocks.SelectMany((block, b) => Slices(m, block, model.Members[b])))];
        control.Map(slices.Length, s =>
        {
            Slice slice = slices[s];
            var likelihood = new DispersalLikelihood(models[slice.Model], []);
            var results = new RowResults(slice.Block.Count);
            for (int draw = 0; draw < (variesByDraw(slice.Block.Form) ? _draws : 1); draw++)
            {
                control.ThrowIfCancelled();
                if (!likelihood.Assign(draws[slice.Model][draw])) throw new InputException($"Draw {draw + 1} has a gamma shape that is out of range.");
                likelihood.Evaluate(slice.Block, results);
                use(slice, draw, results);
            }
            return true;
        });
    }

    private IEnumerable<Slice> Slices(int model, Block block, (int[] Records, int[] Rows) members)
    {
        Row[] rows = block.Rows();
        return members.Records.Zip(members.Rows).GroupBy(member => member.Second / RowsPerTask).Select(part =>
        {
            int from = part.Key * RowsPerTask;
            var slice = new Block(block.Group, block.Form, rows.AsSpan(from, Math.Min(RowsPerTask, rows.Length - from)), models[model].Covariates);
            return new Slice(model, slice, [.. part.Select(member => (member.First, member.Second - from))]);
        });
    }

    private sealed record Slice(int Model, Block Block, (int Record, int Row)[] Members);
}
