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
    /// <summary>The mode to which each draw belongs.</summary>
    public int[] Modes { get; init; } = new int[Draws.Length];

    /// <summary>The prior's log density at each draw, in the sampler's coordinates.</summary>
    public double[] LogPriors { get; init; } = [];

    /// <summary>Runs NUTS. With several modes each has its own sampler, and jumps between them weigh them rightly.</summary>
    public static Chain Run(
        ILogDensity density,
        Approximation[] modes,
        SamplerSettings settings,
        Rng rng,
        RunControl control
    )
    {
        control.Expect((long)(modes.Length - 1) * settings.Warmup);
        TunedSampler[] samplers =
        [
            .. modes.Select(
                (mode, m) =>
                    new TunedSampler(modes.Length == 1 ? density : new ModeShare(density, modes, m), mode, settings, rng, control)
            ),
        ];
        var draws = new double[settings.Draws][];
        var visited = new int[settings.Draws];
        (int divergences, long gradients) = (0, samplers.Sum(sampler => sampler.WarmUpGradients));
        for (int i = 0, current = modes.Length == 1 ? 0 : (int)(rng.NextDouble() * modes.Length); i < draws.Length; i++)
        {
            // Before the first draw the jumps find a mode by its weight, as warm-up found a point within each.
            for (int jump = 0; modes.Length > 1 && jump < (i == 0 ? 50 : 1); jump++)
            {
                int other = (current + 1 + (int)(rng.NextDouble() * (modes.Length - 1))) % modes.Length;
                current = samplers[other].TakeOver(samplers[current], rng) ? other : current;
                if (i == 0)
                    gradients += samplers[current].Step().Gradients;
            }
            Transition transition = samplers[current].Step();
            gradients += transition.Gradients;
            if (transition.Divergent)
                divergences++;
            (draws[i], visited[i]) = (samplers[current].Position, current);
            control.Advance();
        }
        return new Chain(draws, divergences, gradients, samplers[0].StepSize) { Modes = visited };
    }

    public Chain Constrained(ParameterSpace space)
    {
        var logPriors = new double[Draws.Length];
        return this with { Draws = space.Constrain(Draws, logPriors), LogPriors = logPriors };
    }
}
