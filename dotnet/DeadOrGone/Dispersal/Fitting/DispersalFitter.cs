using DeadOrGone.Dispersal.Approximation;
using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal.Fitting;

/// <summary>The draws of one model on its parameters' own scales.</summary>
/// <param name="CompressionError">The largest gap found between the sampled log likelihood and the full sum.</param>
public sealed record DispersalFit(DispersalModel Model, Chain[] Chains, int Rows, double CompressionError, int Refits)
{
    public bool WasGuided { get; init; }
}

/// <summary>Compresses each model, samples it, checks the compression at the draws, and refits finer if it was too coarse.</summary>
public sealed class DispersalFitter(SamplerSettings settings, RunControl control)
{
    /// <summary>Half of the 0.01 that is promised, since only some of the draws are checked.</summary>
    public const double Tolerance = 0.005;
    private const int Probes = 8;
    private const int RefitsBeforeFullSum = 2;
    private const int SpacedChecks = 12;

    /// <summary>A guide is built to the first error. One that shows the second at the draws may have hidden a tail, and is dropped.</summary>
    private const double GuideTolerance = 0.05,
        WorstGuide = 1.5;
    private static readonly SamplerSettings Scouting = new(1, 200, 100, 0, 0.8);

    public double PanelTolerance { get; init; } = 3e-4;

    /// <summary>A guide is built if even the scouts' rows cost this much, in readings.</summary>
    public int WorthAGuide { get; init; } = 300;

    public DispersalFit[] Fit(DispersalModel[] models)
    {
        control.Expect(models.Length * settings.Iterations);
        SamplingTarget[] attempts = control.Map(models.Length, m => FirstAttempt(models[m], m));
        var fits = new DispersalFit[models.Length];
        while (attempts.Length > 0)
        {
            SamplingTarget[] running = attempts;
            Chain[][] chains = Chain.Run(
                Array.ConvertAll(running, attempt =>
                    attempt.Problem(chain => settings.Stream(attempt.Index, chain), control)
                ),
                settings,
                control
            );
            attempts =
            [
                .. running.Select((attempt, a) => Check(attempt, chains[a], out fits[attempt.Index])).OfType<SamplingTarget>(),
            ];
            control.Expect(attempts.Length * settings.Iterations);
        }
        return fits;
    }

    private SamplingTarget FirstAttempt(DispersalModel model, int index)
    {
        Rng rng = settings.Stream(index, -1);
        ParameterSpace space = model.Layout.Space;
        Block[] full = new Separation(model.Settings).Of(model.Blocks),
            condensed = Array.ConvertAll(full, block => AgePanel.Condensed(block, model));
        (NormalApproximation[] modes, DispersalLikelihood roughLikelihood, Resolution level) = new ModeFinder(
            model,
            rng,
            control
        ).Modes(condensed);
        (space, modes) = space.Standardised(modes, roughLikelihood, rng, control);
        ILogDensity pilot = space.Posterior(roughLikelihood);
        double[][] probes = space.Constrain(
            modes.SelectMany(mode => Enumerable.Range(0, Probes).Select(_ => mode.Draw(pilot, rng, 2.5)))
        );
        Block[] compressed = new Compression(model, probes, PanelTolerance, control)
        {
            Level = level.Next(),
        }.Apply(condensed);
        var attempt = new SamplingTarget(model, index, full, compressed, space, modes, rng)
        {
            Condensed = condensed,
            Level = level,
        };
        bool isExact = Array.TrueForAll(full, block => block.Form.Kind == RecordKind.Exact);
        if (isExact && !WorthThinning(attempt))
            return attempt;

        // A short run shows where the posterior lies, which its normal approximation often does not.
        int next = 0;
        Block[] few = !WorthThinning(attempt)
            ? compressed
            : new Coreset(
                model,
                level,
                () => space.Constrain([modes[next++ % modes.Length].Draw(pilot, rng, 0.8)])[0],
                0.1,
                control
            ).Apply(compressed);
        control.Expect(Scouting.Iterations);
        double[][] scouted = Chain
            .Run([(attempt with { Sampled = few }).Problem(_ => rng, control)], Scouting, control)[0][0]
            .Draws;
        bool guided = modes.Length == 1 && new FullSum(model, control).Cost(few) > WorthAGuide;
        return Tuned(attempt, scouted, [], guided);
    }

    /// <summary>Sets the level and thins the rows, to suit some unbounded draws and the parameters that must be right.</summary>
    private SamplingTarget Tuned(SamplingTarget attempt, double[][] draws, double[][] required, bool guided = false)
    {
        (DispersalModel model, Rng rng) = (attempt.Model, attempt.Rng);
        double[] AnyDraw() => draws[(int)(rng.NextDouble() * draws.Length)];
        int next = 0;
        double[] Probe()
        {
            if (next++ % 2 == 1 && next / 2 <= required.Length)
                return required[next / 2 - 1];
            (double[] draw, double[] from, double[] to) = (AnyDraw(), AnyDraw(), AnyDraw());
            return attempt.Space.Constrain([
                [.. draw.Select((z, k) => z + 0.5 * (to[k] - from[k]))],
            ])[0];
        }
        double tolerance = Tolerance / 10 / Math.Pow(4, attempt.Refits);
        double[][] extremes = [.. required, .. attempt.Space.Representatives(attempt.Space.Constrain(draws), 0)];
        attempt = attempt with
        {
            Level = new FullSum(model, control).Resolve(attempt.Sampled, extremes, attempt.Level, 2 * tolerance),
        };
        if (!WorthThinning(attempt) || attempt.Refits > RefitsBeforeFullSum)
            return attempt;
        Block[] Thinned(double error) =>
            new Coreset(model, attempt.Level, Probe, error, control).Apply(attempt.Sampled);
        var sums = new FullSum(model, control);
        Block[]? guide = guided ? Thinned(GuideTolerance) : null;
        // Behind a guide the rows are read only once a draw, and a large guide shows that thinning them finely is slow.
        bool keepsAll =
            guide?.Sum(block => block.Rows.Length) > 250 && sums.Cost(attempt.Sampled) < 80 * sums.Cost(guide);
        Block[] sampled = keepsAll ? attempt.Sampled : Thinned(tolerance / 2);
        return attempt with
        {
            Sampled = sampled,
            Guide = guide is not null && sums.Cost(sampled) > 1.5 * sums.Cost(guide) ? guide : null,
        };
    }

    /// <summary>Thinning costs about as much as a thousand gradients, and needs many rows for each parameter.</summary>
    private bool WorthThinning(SamplingTarget attempt) =>
        settings.Iterations >= 500
        && (!attempt.Space.HasRandomEffects || Array.Exists(attempt.Full, block => block.Form.Kind == RecordKind.Bounded))
        && attempt.Space.Count - attempt.Space.Leading + attempt.Space.Globals <= (attempt.Space.HasRandomEffects ? 40 : 100) * attempt.Model.Layout.Groups.Count
        && new FullSum(attempt.Model, control).Cost(attempt.Sampled)
            > Coreset.CheapEnough * attempt.Model.Layout.Groups.Count;

    /// <summary>The finer attempt that is needed, if any.</summary>
    private SamplingTarget? Check(SamplingTarget attempt, Chain[] unbounded, out DispersalFit fit)
    {
        Chain[] chains = control.Map(unbounded.Length, c => unbounded[c].Constrained(attempt.Space));
        int rows = attempt.Sampled.Sum(block => block.Rows.Length);
        bool isExact = Array.TrueForAll(attempt.Full, block => block.Form.Kind == RecordKind.Exact);
        double[][] checks =
            isExact && attempt.Guide is null && rows == attempt.Full.Sum(block => block.Rows.Length)
                ? []
                : attempt.Space.Representatives([.. chains.SelectMany(chain => chain.Draws)], SpacedChecks);
        double[] errors = checks.Length == 0 ? [] : Errors(attempt, checks);
        fit = new DispersalFit(attempt.Model, chains, rows, errors.DefaultIfEmpty().Max(), attempt.Refits)
        {
            WasGuided = attempt.Guide is not null,
        };
        // Sums over ages that still grow at the longest reach have no limit.
        bool cannotImprove =
            attempt.Refits > RefitsBeforeFullSum
            || (attempt.Level.Reach == Resolution.Finest.Reach && fit.CompressionError > 2 * Tolerance);
        bool wasMisled = attempt.Guide is not null && !(GuideError(attempt, checks) <= WorstGuide);
        if (!wasMisled && (errors.All(error => error <= Tolerance) || cannotImprove))
            return null;

        Block[] finer =
            attempt.Refits == RefitsBeforeFullSum
                ? attempt.Full
                : new Compression(attempt.Model, checks, Tolerance / 30 / Math.Pow(10, attempt.Refits), control)
                {
                    Level = attempt.Level.Next(),
                }.Apply(attempt.Full);
        return Tuned(
            attempt with
            {
                Sampled = finer,
                Guide = null,
                Refits = attempt.Refits + 1,
            },
            [.. unbounded.SelectMany(chain => chain.Draws)],
            checks
        );
    }

    private double GuideError(SamplingTarget attempt, double[][] draws)
    {
        var sums = new FullSum(attempt.Model, control);
        return sums.Totals(attempt.Sampled, draws, attempt.Level)
            .Zip(sums.Totals(attempt.Guide!, draws, attempt.Level), (exact, guide) => Math.Abs(exact - guide))
            .Max();
    }

    /// <summary>Condensing errs so little that a few draws tell how much, and the rest are spared the full sum.</summary>
    private double[] Errors(SamplingTarget attempt, double[][] draws)
    {
        var sums = new FullSum(attempt.Model, control);
        Block[] Changed(Block[] blocks) =>
            [.. blocks.Where((_, b) => !ReferenceEquals(attempt.Full[b], attempt.Condensed[b]))];
        IEnumerable<double> Gaps(Block[] fine, Block[] coarse, double[][] at) =>
            sums.Totals(fine, at, attempt.Level.Next())
                .Zip(sums.Totals(coarse, at, attempt.Level), (one, other) => Math.Abs(one - other));

        double ofCondensing = Gaps(Changed(attempt.Full), Changed(attempt.Condensed), [.. draws.Take(4)]).Max();
        return ofCondensing < Tolerance / 100
            ? [.. Gaps(attempt.Condensed, attempt.Sampled, draws).Select(gap => gap + ofCondensing)]
            : [.. Gaps(attempt.Full, attempt.Sampled, draws)];
    }
}
