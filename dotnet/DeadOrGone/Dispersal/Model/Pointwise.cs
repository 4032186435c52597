using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;

namespace DeadOrGone.Dispersal.Model;

/// <summary>For each record, or each record and draw: having left, being present though unseen, and being female.</summary>
public sealed record States<T>(T[] Left, T[] Unseen, T[] Female)
{
    /// <summary>Being an immigrant, where the origin is unknown. It is not imputed.</summary>
    public T[] Immigrant { get; init; } = [];
}

/// <summary>Results for each record at posterior draws. Nothing here is compressed.</summary>
/// <param name="draws">For each model, its parameters at each draw.</param>
public sealed class Pointwise(DispersalModel[] models, double[][][] draws, RunControl control)
{
    private readonly int _records = models.Sum(model => model.Members.Sum(members => members.Records.Length));
    private readonly int _draws = draws[0].Length;

    /// <summary>The error that each row's log likelihood may have on average, where unknown ages are summed out.</summary>
    public double Tolerance { get; init; } = 1e-4;

    /// <summary>Draws × records, column by column.</summary>
    public double[] LogLikelihood()
    {
        var matrix = new double[checked(_draws * _records)];
        Visit(
            _ => _draws,
            (chunk, draw, results) =>
            {
                foreach ((int record, int row) in chunk.Members)
                    matrix[record * _draws + draw] = results.LogLikelihood[row];
            },
            hasStates: false
        );
        return matrix;
    }

    /// <summary>The chances of each record's states, averaged over the draws.</summary>
    public States<double> MeanStates()
    {
        var states = new States<double>(new double[_records], new double[_records], new double[_records])
        {
            Immigrant = new double[_records],
        };
        int DrawsFor(RecordForm form) => IsUncertain(form) ? _draws : 1;
        Visit(DrawsFor, (chunk, _, results) =>
        {
            double weight = 1.0 / DrawsFor(chunk.Block.Form);
            foreach ((int record, int row) in chunk.Members)
            {
                states.Left[record] += weight * (results.Left[0][row] + results.Left[1][row]);
                states.Unseen[record] += weight * (results.Unseen[0][row] + results.Unseen[1][row]);
                states.Female[record] += weight * results.Female[row];
                states.Immigrant[record] += weight * results.Immigrant[row];
            }
        });
        static double[] Capped(double[] chances) => Array.ConvertAll(chances, p => Math.Min(p, 1));
        return new(Capped(states.Left), Capped(states.Unseen), Capped(states.Female))
        {
            Immigrant = Capped(states.Immigrant),
        };
    }

    /// <summary>Records × causes, column by column: the chance of having died of each, averaged over the draws.</summary>
    public double[] MeanDeaths() => Deaths(_records, (record, _, _) => record, 1.0 / _draws);

    /// <summary>Draws × sexes × groups × causes, column by column: the expected number of deaths among the records.</summary>
    public double[] DeathCounts(int groups) =>
        Deaths(_draws * 2 * groups, (_, draw, stratum) => stratum * _draws + draw, 1);

    /// <summary>One joint draw of each record's states for each posterior draw: draws × records, column by column.</summary>
    public States<int> ImputedStates(int seed)
    {
        int cells = checked(_draws * _records);
        var states = new States<int>(new int[cells], new int[models[0].Survey is null ? 0 : cells], new int[cells]);
        Visit(
            _ => _draws,
            (chunk, draw, results) =>
            {
                var rng = new Rng(seed, (long)chunk.Members[0].Record * _draws + draw);
                foreach ((int record, int row) in chunk.Members)
                {
                    (int sex, int at) = (rng.NextDouble() < results.Female[row] ? 0 : 1, record * _draws + draw);
                    double chance =
                        rng.NextDouble() * (sex == 0 ? results.Female[row] : 1 - results.Female[row])
                        - results.Left[sex][row];
                    (states.Female[at], states.Left[at]) = (1 - sex, chance < 0 ? 1 : 0);
                    if (chance >= 0 && chance < results.Unseen[sex][row])
                        states.Unseen[at] = 1;
                }
            }
        );
        return states;
    }

    /// <summary>A summary of each record's ages over the draws. It is the default for one whose ages are exact.</summary>
    public T?[] Ages<T>(Func<int, AgeTallies, T> summarise)
    {
        var summaries = new T?[_records];
        Visit(
            form => form.Kind <= RecordKind.Changing ? 0 : _draws,
            (chunk, draw, _) =>
            {
                foreach ((int record, int row) in draw == _draws - 1 ? chunk.Members : [])
                    summaries[record] = summarise(record, chunk.Tallies![row]!);
            },
            hasStates: false,
            talliesAges: true
        );
        return summaries;
    }

    /// <summary>A likelihood is linear in each cause's deaths, so doubling them raises it by their share of it.</summary>
    /// <param name="cellOf">The place within a cause's column, from a record, a draw, and 2 × group + sex.</param>
    private double[] Deaths(int cells, Func<int, int, int, int> cellOf, double weight)
    {
        int causes = models[0].Settings.NamedCauses.Length + 1;
        var sums = new double[checked(cells * causes)];
        Visit(
            form => (form.Female ?? form.Male)!.Exit?.Ending?.CanDie == true ? _draws : 0,
            (chunk, draw, results) =>
            {
                (double[] logs, double[] female) = ([.. results.LogLikelihood], [.. results.Female]);
                var chances = new double[2 * logs.Length];
                for (int cause = 0; cause < causes; cause++)
                {
                    chunk.Likelihood!.Double(cause);
                    chunk.Likelihood.Total(draws[chunk.Model][draw], chunk.Batches!, results);
                    for (int row = 0; row < chunk.Block.Rows.Length; row++)
                    {
                        double ratio = Math.Exp(results.LogLikelihood[row] - logs[row]);
                        chances[2 * row] = Math.Max(0, ratio * results.Female[row] - female[row]);
                        chances[2 * row + 1] = Math.Max(0, ratio * (1 - results.Female[row]) - (1 - female[row]));
                    }
                    lock (sums)
                    {
                        foreach ((int record, int row) in chunk.Members)
                        {
                            for (int sex = 0; sex < 2; sex++)
                                sums[cause * cells + cellOf(record, draw, 2 * chunk.Block.Group + sex)] += weight * chances[2 * row + sex];
                        }
                    }
                }
                chunk.Likelihood!.Double(-1);
            }
        );
        return sums;
    }

    private static bool IsUncertain(RecordForm form) =>
        form.IsMixture
        || form.HasUnknownOrigin
        || (
            (form.Female ?? form.Male)!.Exit?.Ending is { CanDie: true } ending
            && (ending.CanLeave || form.Kind == RecordKind.Sighted)
        );

    /// <summary>Evaluates every chunk of rows at as many of the draws as its form needs.</summary>
    private void Visit(
        Func<RecordForm, int> drawsFor,
        Action<Chunk, int, RowResults> use,
        bool hasStates = true,
        bool talliesAges = false
    )
    {
        Resolution[] levels = [.. models.Select(LevelOf)];
        Chunk[] chunks =
        [
            .. models.SelectMany(
                (model, m) =>
                    model.Blocks.SelectMany(
                        (block, b) => drawsFor(block.Form) == 0 ? [] : Chunks(m, block, model.Members[b])
                    )
            ),
        ];
        control.Map(chunks.Length, s =>
        {
            int rows = Simd.Padded(chunks[s].Block.Rows.Length);
            var likelihood = new DispersalLikelihood(models[chunks[s].Model], []);
            Batch[] batches = models[chunks[s].Model].Batches([chunks[s].Block], levels[chunks[s].Model]);
            Chunk chunk = chunks[s] with
            {
                Tallies = talliesAges ? new AgeTallies?[rows] : null,
                Likelihood = likelihood,
                Batches = batches,
            };
            var results = new RowResults(rows, hasStates);
            for (int draw = 0; draw < drawsFor(chunk.Block.Form); draw++)
            {
                control.ThrowIfCancelled();
                if (
                    double.IsNaN(
                        likelihood.Total(draws[chunk.Model][draw], batches, talliesAges ? null : results, chunk.Tallies)
                    )
                )
                    throw new InputException(
                        $"Draw {draw + 1} holds parameters that are out of range. Fit the model again."
                    );
                use(chunk, draw, results);
            }
            return true;
        });
    }

    private Resolution LevelOf(DispersalModel model, int index)
    {
        double[][] spaced = [.. Enumerable.Range(0, 6).Select(i => draws[index][i * _draws / 6]).Distinct()];
        double weight = model
            .Blocks.Where(block => block.Form.Kind != RecordKind.Exact)
            .Sum(block => block.Rows.Sum(row => row.Weight));
        return new FullSum(model, control).Resolve(model.Blocks, spaced, default, Tolerance * weight, rowByRow: true);
    }

    private static IEnumerable<Chunk> Chunks(int model, Block block, (int[] Records, int[] Rows) members)
    {
        int most = block.Form.Kind is RecordKind.Bounded or RecordKind.Changing ? 128 : 2048;
        return members
            .Records.Zip(members.Rows)
            .GroupBy(member => member.Second / most)
            .Select(part =>
            {
                int from = part.Key * most;
                return new Chunk(
                    model,
                    block with
                    {
                        Rows = block.Rows[from..Math.Min(from + most, block.Rows.Length)],
                    },
                    [.. part.Select(member => (member.First, member.Second - from))]
                );
            });
    }

    /// <summary>One task's rows, and the records that they stand for.</summary>
    private sealed record Chunk(int Model, Block Block, (int Record, int Row)[] Members, AgeTallies?[]? Tallies = null)
    {
        public DispersalLikelihood? Likelihood { get; init; }

        public Batch[]? Batches { get; init; }
    }
}
