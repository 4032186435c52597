using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal.Approximation;

/// <summary>
/// Chooses the rows on which a model is sampled. In turn it separates records into factors, condenses and compresses
/// their ages, and where many rows remain picks a coreset of them, and a rougher one as a surrogate. Each layer is
/// fitted at probes: parameters from where the posterior is thought to lie.
/// </summary>
internal sealed class Approximator(ApproximationSettings options, SamplerSettings sampler, RunControl control)
{
    private const int ProbesOfAMode = 8;

    /// <summary>
    /// The probes' sds over those of the normal approximation: for compression, and for the pilot run.
    /// </summary>
    private const double WideProbes = 2.5,
        NarrowProbes = 0.8;
    private const double PilotTolerance = 0.1;

    /// <summary>
    /// A coreset costs about as much as a thousand gradients, and needs many rows for each parameter.
    /// </summary>
    private const int CoresetIterations = 500,
        CoresetParameters = 100,
        CoresetParametersWithEffects = 40;

    /// <summary>Up to this cost for each group, in readings, a gradient is cheap enough as it is.</summary>
    private const int CheapEnough = 1500;

    /// <summary>A surrogate must be this many times cheaper than the rows that correct it.</summary>
    private const double LeastSurrogateGain = 1.5;

    /// <summary>
    /// The rows behind a surrogate are read once a draw. A surrogate of this many rows shows that a fine coreset would
    /// be slow to find, so all the rows are kept unless they cost this many times more.
    /// </summary>
    private const int LargeSurrogate = 250,
        AffordableCorrection = 80;
    private static readonly SamplerSettings Pilot = new(1, 200, 100, 0, 0.8);

    public SamplingTarget First(DispersalModel model, int index)
    {
        Rng rng = sampler.Stream(index, -1);
        Block[] full = new Separation(model.Settings).Of(model.Blocks),
            condensed = Array.ConvertAll(full, block => AgePanel.Condensed(block, model));
        // The modes only start the chains, so they are sought on a rough likelihood whether or not the fit is
        // approximate.
        (NormalApproximation[] modes, DispersalLikelihood rough, Resolution level) = new ModeFinder(
            model,
            rng,
            control
        ).Modes(condensed);
        (ParameterSpace space, modes) = model.Layout.Space.Standardised(modes, rough, rng, control);
        ILogDensity posterior = space.Posterior(rough);
        double[][] probes = space.Constrain(
            modes.SelectMany(mode =>
                Enumerable.Range(0, ProbesOfAMode).Select(_ => mode.Draw(posterior, rng, WideProbes))
            )
        );
        var target = new SamplingTarget(model, index, full, space, modes, rng)
        {
            Condensed = options.IsOn ? condensed : full,
            Level = level,
        };
        target = Compressed(target, target.Condensed, probes, options);
        if (target.HasExactAges && !IsWorthACoreset(target, options))
            return target;

        // A pilot run shows where the posterior lies, which its normal approximation often does not.
        int next = 0;
        double[] Probe() => space.Constrain([modes[next++ % modes.Length].Draw(posterior, rng, NarrowProbes)])[0];
        Block[] few = IsWorthACoreset(target, options)
            ? new Coreset(model, level, Probe, PilotTolerance, control).Apply(target.Sampled)
            : target.Sampled;
        control.Expect(Pilot.Iterations);
        Chain pilot = Chain.Run([(target with { Sampled = few }).Problem(_ => rng, control)], Pilot, control)[0][0];
        bool wantsSurrogate =
            options.Uses(Technique.Surrogate)
            && modes.Length == 1
            && new FullSum(model, control).Cost(few) > options.WorthASurrogate;
        return FittedToDraws(target, pilot.Draws, [], options, wantsSurrogate);
    }

    /// <summary>The target for a refit, which has no surrogate.</summary>
    /// <param name="unbounded">The run that failed its check.</param>
    /// <param name="checks">The parameters at which it was checked.</param>
    public SamplingTarget Finer(SamplingTarget target, Chain[] unbounded, double[][] checks)
    {
        ApproximationSettings finer = options.ForRefit(target.Refits + 1);
        return FittedToDraws(
            Compressed(target with { Refits = target.Refits + 1 }, target.Full, checks, finer),
            [.. unbounded.SelectMany(chain => chain.Draws)],
            checks,
            finer,
            wantsSurrogate: false
        );
    }

    private SamplingTarget Compressed(
        SamplingTarget target,
        Block[] blocks,
        double[][] probes,
        ApproximationSettings settings
    )
    {
        if (settings.Uses(Technique.Compression))
            blocks = new Compression(target.Model, probes, settings.PanelTolerance, control)
            {
                Level = target.Level.Next(),
            }.Apply(blocks);
        return target with
        {
            Sampled = blocks,
            Surrogate = null,
            Route = RowCount(blocks) < RowCount(target.Full) ? Route.Compression : Route.FullSum,
        };
    }

    /// <summary>Sets the quadrature, coreset and surrogate to suit some unbounded draws.</summary>
    /// <param name="required">Further parameters at which they must be right.</param>
    private SamplingTarget FittedToDraws(
        SamplingTarget target,
        double[][] draws,
        double[][] required,
        ApproximationSettings settings,
        bool wantsSurrogate
    )
    {
        (ParameterSpace space, Rng rng, Block[] all) = (target.Space, target.Rng, target.Sampled);
        var sums = new FullSum(target.Model, control);
        double[][] extremes = [.. required, .. space.Representatives(space.Constrain(draws), 0)];
        target = target with { Level = sums.Resolve(all, extremes, target.Level, settings.QuadratureTolerance) };
        if (!IsWorthACoreset(target, settings))
            return target;

        double[] AnyDraw() => draws[(int)(rng.NextDouble() * draws.Length)];
        int next = 0;
        // A draw plus half the difference of two others has 1.5 times the posterior's variance.
        double[] Probe()
        {
            if (next++ % 2 == 1 && next / 2 <= required.Length)
                return required[next / 2 - 1];
            (double[] draw, double[] from, double[] to) = (AnyDraw(), AnyDraw(), AnyDraw());
            return space.Constrain([
                [.. draw.Select((z, k) => z + 0.5 * (to[k] - from[k]))],
            ])[0];
        }
        Block[] CoresetWithin(double tolerance) =>
            new Coreset(target.Model, target.Level, Probe, tolerance, control).Apply(all);
        Block[]? surrogate = wantsSurrogate ? CoresetWithin(settings.SurrogateTolerance) : null;
        bool keepsAll =
            surrogate is not null
            && (
                !Ablation.Uses(Technique.CoresetBehindSurrogate)
                || (
                    RowCount(surrogate) > LargeSurrogate
                    && sums.Cost(all) < AffordableCorrection * sums.Cost(surrogate)
                )
            );
        Block[] sampled = keepsAll ? all : CoresetWithin(settings.CoresetTolerance);
        if (surrogate is not null && sums.Cost(sampled) <= LeastSurrogateGain * sums.Cost(surrogate))
            surrogate = null;
        return target with
        {
            Sampled = sampled,
            Surrogate = surrogate,
            Route =
                target.Route
                | (RowCount(sampled) < RowCount(all) ? Route.Coreset : default)
                | (surrogate is null ? default : Route.Surrogate),
        };
    }

    private bool IsWorthACoreset(SamplingTarget target, ApproximationSettings settings)
    {
        (ParameterSpace space, int groups) = (target.Space, target.Model.Layout.Groups.Count);
        // A smooth's coefficients are left out: its penalty lets few of their directions vary.
        int parameters = space.Globals + space.Count - space.Leading;
        return settings.Uses(Technique.Coreset)
            && sampler.Iterations >= CoresetIterations
            && (!space.HasRandomEffects || Array.Exists(target.Full, block => block.Form.Kind == RecordKind.Bounded))
            && parameters <= (space.HasRandomEffects ? CoresetParametersWithEffects : CoresetParameters) * groups
            && new FullSum(target.Model, control).Cost(target.Sampled) > CheapEnough * groups;
    }

    private static int RowCount(Block[] blocks) => blocks.Sum(block => block.Rows.Length);
}
