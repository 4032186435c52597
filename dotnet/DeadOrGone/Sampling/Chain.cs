using DeadOrGone.Numerics;

namespace DeadOrGone.Sampling;

public sealed record SamplerSettings(int Chains, int Draws, int Warmup, int Seed, double TargetAcceptance = 0.9)
{
    public long Iterations => (long)Chains * (Warmup + Draws);

    /// <summary>The random stream of a chain, or with chain −1 that of the work before the chains.</summary>
    public Rng Stream(int problem, int chain) => new(Seed, ((long)problem << 32) + chain + 1);
}

/// <param name="Density">Makes one for each chain.</param>
/// <param name="Stream">Gives each chain's.</param>
public sealed record Problem(Func<int, ILogDensity> Density, NormalApproximation[] Modes, Func<int, Rng> Stream)
{
    /// <summary>Each chain's.</summary>
    public IReadOnlyList<IHidden>? Hidden { get; init; }

    /// <summary>
    /// Where the density is only a surrogate, this makes for each chain the log of the target density over the
    /// surrogate's. It needs a single mode.
    /// </summary>
    public Func<Func<double[], double>>? Correction { get; init; }
}

/// <summary>The kept draws of one chain, with what it cost.</summary>
public sealed record Chain(double[][] Draws, ChainHealth Health, long Gradients, double StepSize)
{
    /// <summary>The mode to which each draw belongs.</summary>
    public int[] Modes { get; init; } = new int[Draws.Length];

    /// <summary>The steps that make one draw. Only hidden variables call for more than one.</summary>
    public int Sweeps { get; init; } = 1;

    /// <summary>The prior's log density at each draw, in the sampler's coordinates.</summary>
    public double[] LogPriors { get; init; } = [];

    /// <summary>Runs the chains of some independent problems. The draws do not depend on the number of cores.</summary>
    public static Chain[][] Run(Problem[] problems, SamplerSettings settings, RunControl control)
    {
        ChainRun[] runs = control.Map(problems.Length * settings.Chains, task =>
            new ChainRun(problems[task / settings.Chains], task % settings.Chains, settings, control)
        );
        control.Rotate(runs.Length, r => runs[r].Continue(TunedSampler.Explored(settings)));
        ChainRun[][] byProblem = [.. runs.Chunk(settings.Chains)];
        control.Map(problems.Length, p => ChainRun.Pool(byProblem[p]));
        control.Rotate(runs.Length, r => runs[r].Continue(settings.Warmup + settings.Draws));
        control.WithdrawOffers();
        return Array.ConvertAll(byProblem, own => Array.ConvertAll(own, run => run.Result));
    }

    public Chain Constrained(ParameterSpace space)
    {
        var logPriors = new double[Draws.Length];
        return this with { Draws = space.Constrain(Draws, logPriors), LogPriors = logPriors };
    }
}
