using DeadOrGone.Numerics;

namespace DeadOrGone.Sampling;

public sealed record SamplerSettings(int Chains, int Draws, int Warmup, int Seed, double TargetAcceptance = 0.9)
{
    public long Iterations => (long)Chains * (Warmup + Draws);

    /// <summary>The random stream of a chain, or with chain −1 that of the work before the chains.</summary>
    public Rng Stream(int problem, int chain) => new(Seed, ((long)problem << 32) + chain + 1);
}

/// <summary>The kept draws of one chain, with what it cost.</summary>
public sealed record Chain(double[][] Draws, int Divergences, long Gradients, double StepSize)
{
    /// <summary>The shares of warm-up at which the metric is refitted. The rest only tunes the step size.</summary>
    private static readonly double[] WindowEnds = [0.1, 0.25, 0.7];

    public static Chain Run(
        ILogDensity density,
        Approximation approximation,
        SamplerSettings settings,
        Rng rng,
        RunControl control
    )
    {
        var sampler = new Nuts(
            density,
            approximation.Draw(density, rng, 1.5),
            new Metric(approximation.Spread),
            rng,
            control
        );
        (double stepSize, long gradients) = WarmUp(sampler, settings, control);
        var draws = new double[settings.Draws][];
        int divergences = 0;
        for (int i = 0; i < draws.Length; i++)
        {
            Transition transition = sampler.Step(stepSize);
            gradients += transition.Gradients;
            if (transition.Divergent)
                divergences++;
            draws[i] = sampler.Position;
            control.Advance();
        }
        return new Chain(draws, divergences, gradients, stepSize);
    }

    public Chain Constrained(ParameterSpace space) => this with { Draws = space.Constrain(Draws) };

    private static (double StepSize, long Gradients) WarmUp(Nuts sampler, SamplerSettings settings, RunControl control)
    {
        var stepSize = new StepSize(0.3, settings.TargetAcceptance);
        List<double[]> positions = [],
            slopes = [];
        int[] refits = [.. WindowEnds.Select(share => (int)(share * settings.Warmup))];
        long gradients = 0;
        for (int i = 1; i <= settings.Warmup; i++)
        {
            Transition transition = sampler.Step(stepSize.Current);
            gradients += transition.Gradients;
            stepSize.Learn(transition.Acceptance);
            positions.Add(sampler.Position);
            slopes.Add(sampler.Gradient);
            control.Advance();
            if (!refits.Contains(i) || i < 10)
                continue;
            // The oldest draws are left out: they remember the start.
            sampler.Metric = sampler.Metric.Refit(positions[(i / 5)..], slopes[(i / 5)..]);
            stepSize = new StepSize(stepSize.Settled, settings.TargetAcceptance);
        }
        return (stepSize.Settled, gradients);
    }
}
