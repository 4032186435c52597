using DeadOrGone.Dispersal.Observations;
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
        Visit(
            _ => true,
            (share, draw, results) =>
            {
                foreach ((int record, int row) in share.Members)
                    matrix[record * _draws + draw] = results.LogLikelihood[row];
            }
        );
        return matrix;
    }

    /// <summary>Each record's chance of having left and of being female, averaged over the draws.</summary>
    public (double[] Left, double[] Female) MeanStates()
    {
        double[] left = new double[_records],
            female = new double[_records];
        Visit(IsUncertain, (share, _, results) =>
        {
            double weight = IsUncertain(share.Block.Form) ? 1.0 / _draws : 1;
            foreach ((int record, int row) in share.Members)
            {
                left[record] += weight * (results.LeftAndFemale[row] + results.LeftAndMale[row]);
                female[record] += weight * results.Female[row];
            }
        });
        return (Array.ConvertAll(left, p => Math.Min(p, 1)), Array.ConvertAll(female, p => Math.Min(p, 1)));
    }

    /// <summary>One joint draw of each record's states for each posterior draw: draws × records, column by column.</summary>
    public (int[] Left, int[] Female) ImputedStates(int seed)
    {
        int[] left = new int[checked(_draws * _records)],
            female = new int[left.Length];
        Visit(
            _ => true,
            (share, draw, results) =>
            {
                var rng = new Rng(seed, (long)share.Members[0].Record * _draws + draw);
                foreach ((int record, int row) in share.Members)
                {
                    bool isFemale = rng.NextDouble() < results.Female[row];
                    female[record * _draws + draw] = isFemale ? 1 : 0;
                    double leaves = isFemale
                        ? results.LeftAndFemale[row] / results.Female[row]
                        : results.LeftAndMale[row] / (1 - results.Female[row]);
                    left[record * _draws + draw] = rng.NextDouble() < leaves ? 1 : 0;
                }
            }
        );
        return (left, female);
    }

    private static bool IsUncertain(RecordForm form) =>
        form.IsMixture || (form.Female ?? form.Male)!.Exit?.Ending is { CanDie: true, CanLeave: true };

    /// <summary>Evaluates every share of rows at every draw, or at the first alone where the draw makes no difference.</summary>
    private void Visit(Func<RecordForm, bool> variesByDraw, Action<Share, int, RowResults> use)
    {
        Share[] shares =
        [
            .. models.SelectMany(
                (model, m) => model.Blocks.SelectMany((block, b) => Shares(m, block, model.Members[b]))
            ),
        ];
        control.Map(shares.Length, s =>
        {
            Share share = shares[s];
            var likelihood = new DispersalLikelihood(models[share.Model], []);
            Batch[] batches = models[share.Model].Batches([share.Block]);
            var results = new RowResults(share.Block.Rows.Length);
            for (int draw = 0; draw < (variesByDraw(share.Block.Form) ? _draws : 1); draw++)
            {
                control.ThrowIfCancelled();
                if (double.IsNaN(likelihood.Total(draws[share.Model][draw], batches, results)))
                    throw new InputException(
                        $"Draw {draw + 1} holds parameters that are out of range. Fit the model again."
                    );
                use(share, draw, results);
            }
            return true;
        });
    }

    private static IEnumerable<Share> Shares(int model, Block block, (int[] Records, int[] Rows) members) =>
        members
            .Records.Zip(members.Rows)
            .GroupBy(member => member.Second / RowsPerTask)
            .Select(part =>
            {
                int from = part.Key * RowsPerTask;
                return new Share(
                    model,
                    block with
                    {
                        Rows = block.Rows[from..Math.Min(from + RowsPerTask, block.Rows.Length)],
                    },
                    [.. part.Select(member => (member.First, member.Second - from))]
                );
            });

    /// <summary>One task's rows, and the records that they stand for.</summary>
    private sealed record Share(int Model, Block Block, (int Record, int Row)[] Members);
}
