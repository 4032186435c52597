using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal.Approximation;

/// <summary>One model with the rows on which it is about to be sampled.</summary>
internal sealed record SamplingTarget(
    DispersalModel Model,
    int Index,
    Block[] Full,
    Block[] Sampled,
    ParameterSpace Space,
    NormalApproximation[] Modes,
    Rng Rng
)
{
    /// <summary>Block for block, <see cref="Full"/> with its crowded ages condensed.</summary>
    public required Block[] Condensed { get; init; }

    public Resolution Level { get; init; }

    public int Refits { get; init; }

    /// <summary>Fewer rows, which steer the sampler. The draws are still from <see cref="Sampled"/>.</summary>
    public Block[]? Guide { get; init; }

    public Problem Problem(Func<int, Rng> stream, RunControl control)
    {
        Batch[] exact = Model.Batches(Sampled, Level),
            steering = Guide is null ? exact : Model.Batches(Guide, Level);
        Func<double[], double> Correction()
        {
            ILogDensity ValuesOf(Batch[] batches) =>
                Space.Posterior(DispersalLikelihood.InParallel(Model, batches, control, hasGradient: false));
            (ILogDensity target, ILogDensity guide, double[] unused) = (
                ValuesOf(exact),
                ValuesOf(steering),
                new double[Space.Count]
            );
            return point => target.Evaluate(point, unused) - guide.Evaluate(point, unused);
        }
        return new(_ => Space.Posterior(DispersalLikelihood.InParallel(Model, steering, control)), Modes, stream)
        {
            Correction = Guide is null ? null : Correction,
        };
    }
}
