using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Spatial;

/// <summary>
/// Alternates between the hidden paths and one NUTS step on the parameters. The less the captures tell of the paths,
/// the more slowly that mixes, so warm-up also chooses how many such sweeps make one draw.
/// </summary>
internal sealed class SpatialChain
{
    private const int SettlingSweeps = 10;
    private const int MostSweeps = 120;

    /// <summary>Up to this many sweeps, thinning aims at an autocorrelation time of 2 draws; beyond it, of 4.</summary>
    private const int CheapSweeps = 6;
    private static readonly double[] WindowEnds = [0.1, 0.4, 0.9];
    private readonly CompleteLikelihood _likelihood;
    private readonly Paths _paths;
    private readonly Rng _rng;
    private readonly RunControl _control;
    private readonly double[] _scratch;
    private ParameterSpace _space;
    private ILogDensity _conditional;
    private Nuts _sampler;
    private long _gradients;

    private SpatialChain(SpatialModel model, Rng rng, RunControl control)
    {
        (_space, _control, _rng, _likelihood) = (model.Space(), control, rng, new CompleteLikelihood(model));
        (_conditional, _paths, _scratch) = (
            _space.Posterior(_likelihood),
            new Paths(model, _likelihood, rng),
            new double[_space.Count]
        );
        double[] point = [.. _space.Start().Select(z => z + 0.5 * rng.Normal())];
        for (int sweep = 0; sweep < SettlingSweeps; sweep++)
        {
            UpdatePaths(point);
            point = Standardise(point);
            point = Optimiser.Maximise(_conditional, point, 1e-2, control).Point;
        }
        _sampler = new Nuts(_conditional, point, MetricAt(point), rng, control);
    }

    public static SpatialDraws[] Fit(SpatialModel model, SamplerSettings settings, RunControl control)
    {
        control.Expect(settings.Iterations);
        return control.Map(settings.Chains, chain =>
            new SpatialChain(model, settings.Stream(0, chain), control).Run(settings)
        );
    }

    private SpatialDraws Run(SamplerSettings settings)
    {
        (double stepSize, int sweeps) = WarmUp(settings);
        var draws = new double[settings.Draws][];
        var states = new HiddenState[settings.Draws];
        var health = new ChainHealth();
        var steps = new Transition[sweeps];
        for (int i = 0; i < settings.Draws; i++)
        {
            for (int sweep = 0; sweep < sweeps; sweep++)
                steps[sweep] = Sweep(stepSize);
            health.Add(steps);
            _conditional.Evaluate(draws[i] = _sampler.Position, _scratch);
            states[i] = _paths.State();
            _control.Advance();
        }
        return new SpatialDraws(
            new Chain(draws, health, _gradients, stepSize) { Sweeps = sweeps }.Constrained(_space),
            states
        );
    }

    private (double StepSize, int Sweeps) WarmUp(SamplerSettings settings)
    {
        var stepSize = new StepSize(0.5, settings.TargetAcceptance);
        int[] ends = [.. WindowEnds.Select(share => (int)(share * settings.Warmup))];
        List<double[]> window = [];
        int sweeps = 3;
        for (int i = 1; i <= settings.Warmup; i++)
        {
            for (int sweep = 0; sweep < sweeps; sweep++)
                stepSize.Learn(Sweep(stepSize.Current).Acceptance);
            window.Add(_sampler.Position);
            _control.Advance();
            if (!ends.Contains(i) || window.Count < 20)
                continue;
            double inSweeps = sweeps * Diagnostics.SlowestAutocorrelationTime(window);
            sweeps = (int)
                Math.Clamp(Math.Ceiling(Math.Max(Math.Min(inSweeps / 2, CheapSweeps), inSweeps / 4)), 2, MostSweeps);
            double[] point = Standardise(_sampler.Position);
            _sampler = new Nuts(_conditional, point, MetricAt(point), _rng, _control);
            stepSize = new StepSize(stepSize.Settled, settings.TargetAcceptance);
            window.Clear();
        }
        return (stepSize.Settled, sweeps);
    }

    private Transition Sweep(double stepSize)
    {
        UpdatePaths(_sampler.Position);
        _sampler.Refresh();
        Transition transition = _sampler.Step(stepSize);
        _gradients += transition.Gradients;
        return transition;
    }

    private void UpdatePaths(double[] point)
    {
        // NUTS leaves the rates at the end of its trajectory, which is seldom the point it chose.
        _conditional.Evaluate(point, _scratch);
        _paths.Update();
    }

    /// <summary>
    /// Suits the coordinates of any random effects to the present paths, and returns the point in them.
    /// </summary>
    private double[] Standardise(double[] point)
    {
        if (!_space.HasEffects)
            return point;
        double[] theta = _space.Constrain([point])[0];
        _space = _space.StandardisedAt(point, _likelihood, _control);
        _conditional = _space.Posterior(_likelihood);
        return _space.Unconstrain(theta);
    }

    private Metric MetricAt(double[] point) =>
        new(NormalApproximation.At(_conditional, point, _control).Spread, point.Length);
}
