using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal.Approximation;

/// <summary>One model with the rows on which it is about to be sampled.</summary>
/// <param name="Index">The model's place among those of the fit.</param>
/// <param name="Full">Every record, separated into factors.</param>
internal sealed record SamplingTarget(
    DispersalModel Model,
    int Index,
    Block[] Full,
    ParameterSpace Space,
    NormalApproximation[] Modes,
    Rng Rng
)
{
    /// <summary>Block for block, <see cref="Full"/> with its crowded ages condensed.</summary>
    public Block[] Condensed { get; init; } = Full;

    /// <summary>
    /// The rows whose posterior the draws follow. <see cref="GapCheck"/> compares them with the full sum.
    /// </summary>
    public Block[] Sampled { get; init; } = Full;

    /// <summary>Fewer rows, on which NUTS makes proposals that <see cref="Sampled"/> accepts or rejects.</summary>
    public Block[]? Surrogate { get; init; }

    public Route Route { get; init; }

    public Resolution Level { get; init; }

    public int Refits { get; init; }

    public int Rows => Sampled.Sum(block => block.Rows.Length);

    /// <summary>No record needs a quadrature over ages.</summary>
    public bool HasExactAges => Array.TrueForAll(Full, block => block.Form.Kind == RecordKind.Exact);

    public Problem Problem(Func<int, Rng> stream, RunControl control)
    {
        Batch[] sampled = Model.Batches(Sampled, Level),
            proposing = Surrogate is null ? sampled : Model.Batches(Surrogate, Level);
        Func<double[], double> Correction()
        {
            ILogDensity ValuesOf(Batch[] batches) =>
                Space.Posterior(DispersalLikelihood.InParallel(Model, batches, control, hasGradient: false));
            (ILogDensity target, ILogDensity surrogate) = (ValuesOf(sampled), ValuesOf(proposing));
            var unused = new double[Space.Count];
            return point => target.Evaluate(point, unused) - surrogate.Evaluate(point, unused);
        }
        return new(_ => Space.Posterior(DispersalLikelihood.InParallel(Model, proposing, control)), Modes, stream)
        {
            Correction = Surrogate is null ? null : Correction,
        };
    }
}
