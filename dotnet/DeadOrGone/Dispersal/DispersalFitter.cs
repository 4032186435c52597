using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal;

/// <summary>The draws of one model on its parameters' own scales.</summary>
/// <param name="CompressionError">The largest gap found between the sampled log likelihood and the full sum.</param>
public sealed record DispersalFit(DispersalModel Model, Chain[] Chains, int Rows, double CompressionError, int Refits);

/// <summary>Compresses each model, samples it, checks the compression at the draws, and refits finer if it was too coarse.</summary>
public sealed class DispersalFitter(SamplerSettings settings, RunControl control)
{
    /// <summary>Half of the 0.01 that is promised, since only some of the draws are checked.</summary>
    public const double Tolerance = 0.005;
    private const int Probes = 8;
    private const int RefitsBeforeFullSum = 2;
    private const int SpacedChecks = 24;

    public double PanelTolerance { get; init; } = 3e-4;

    public DispersalFit[] Fit(DispersalModel[] models)
    {
        control.Expect(models.Length * settings.Iterations);
        Attempt[] attempts = control.Map(models.Length, m => FirstAttempt(models[m], m));
        var fits = new DispersalFit[models.Length];
        while (attempts.Length > 0)
        {
            Attempt[] running = attempts;
            Chain[][] chains =
            [
                .. control
                    .Map(running.Length * settings.Chains, task =>
                        Sample(running[task / settings.Chains], task % settings.Chains)
                    )
                    .Chunk(settings.Chains),
            ];
            attempts =
            [
                .. running.Select((attempt, a) => Check(attempt, chains[a], out fits[attempt.Index])).OfType<Attempt>(),
            ];
            control.Expect(attempts.Length * settings.Iterations);
        }
        return fits;
    }

    private Attempt FirstAttempt(DispersalModel model, int index)
    {
        Rng rng = settings.Stream(index, -1);
        ParameterSpace space = model.Layout.Space;
        Block[] full = model.SeparateAges();
        ILogDensity pilot = model.Posterior(
            model.Batches(new Compression(model, space.Constrain([space.Start()]), 0.01, control).Apply(full))
        );
        int[] unsexed = [.. model.Blocks.Where(block => block.Form.IsMixture).Select(block => block.Group).Distinct()];
        Approximation[] modes = new ModeSearch(pilot, rng, control)
        {
            Scatter = space.Scatter,
            Mirrors = point => model.Layout.SwappedSexes(point, unsexed),
        }.From(space.Start());
        double[][] probes = space.Constrain(
            modes.SelectMany(mode => Enumerable.Range(0, Probes).Select(_ => mode.Draw(pilot, rng, 2.5)))
        );
        return new Attempt(
            model,
            index,
            full,
            model.Batches(new Compression(model, probes, PanelTolerance, control).Apply(full)),
            modes,
            0
        );
    }

    private Chain Sample(Attempt attempt, int chain) =>
        Chain
            .Run(
                attempt.Model.Posterior(attempt.Sampled),
                attempt.Modes,
                settings,
                settings.Stream(attempt.Index, chain),
                control
            )
            .Constrained(attempt.Model.Layout.Space);

    /// <summary>The finer attempt that is needed, if any.</summary>
    private Attempt? Check(Attempt attempt, Chain[] chains, out DispersalFit fit)
    {
        int rows = attempt.Sampled.Sum(batch => batch.Rows);
        double[][] checks =
            rows == attempt.Full.Sum(block => block.Rows.Length)
                ? []
                : DrawsToCheck([.. chains.SelectMany(chain => chain.Draws)]);
        Batch[] full = checks.Length == 0 ? [] : attempt.Model.Batches(attempt.Full);
        double[] errors =
        [
            .. control
                .Map(control.Cores, part =>
                {
                    var likelihood = new DispersalLikelihood(attempt.Model, []);
                    return checks
                        .Where((_, c) => c % control.Cores == part)
                        .Select(theta =>
                        {
                            control.ThrowIfCancelled();
                            return Math.Abs(likelihood.Total(theta, full) - likelihood.Total(theta, attempt.Sampled));
                        })
                        .ToArray();
                })
                .SelectMany(part => part),
        ];
        fit = new DispersalFit(attempt.Model, chains, rows, errors.DefaultIfEmpty().Max(), attempt.Refits);
        if (errors.All(error => error <= Tolerance))
            return null;

        Block[] finer =
            attempt.Refits == RefitsBeforeFullSum
                ? attempt.Full
                : new Compression(attempt.Model, checks, Tolerance / 30 / Math.Pow(10, attempt.Refits), control).Apply(
                    attempt.Full
                );
        return attempt with { Sampled = attempt.Model.Batches(finer), Refits = attempt.Refits + 1 };
    }

    /// <summary>Evenly spaced draws, and those at which some parameter is smallest or largest.</summary>
    private static double[][] DrawsToCheck(double[][] draws) =>
        [
            .. Enumerable
                .Range(0, SpacedChecks)
                .Select(i => draws[(int)((long)i * draws.Length / SpacedChecks)])
                .Concat(
                    Enumerable
                        .Range(0, draws[0].Length)
                        .SelectMany(p => new[] { draws.MinBy(d => d[p])!, draws.MaxBy(d => d[p])! })
                )
                .Distinct(),
        ];

    private sealed record Attempt(
        DispersalModel Model,
        int Index,
        Block[] Full,
        Batch[] Sampled,
        Approximation[] Modes,
        int Refits
    );
}
