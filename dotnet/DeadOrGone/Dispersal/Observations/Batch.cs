using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Observations;

/// <summary>A block, and where its rows' results start.</summary>
internal readonly record struct PlacedBlock(Block Block, int Start);

/// <summary>What every batch of a model is laid out from.</summary>
/// <param name="Survey">Null unless the records are sighting histories.</param>
internal sealed record StudyDesign(DispersalSettings Settings, Covariates Covariates, Survey? Survey)
{
    /// <summary>The ages at which some hazard or reporting rate jumps, in order. Every quadrature ends a panel there.</summary>
    public double[] Jumps { get; init; } = [];
}

/// <summary>Rows of one group that are evaluated together. Threads share it, and each brings its own workspace.</summary>
public abstract class Batch
{
    public int Rows { get; protected init; }

    internal int Group { get; private protected init; }

    /// <summary>The covariates of its rows.</summary>
    internal DesignRows Design { get; private protected init; } = null!;

    /// <summary>The weighted log likelihood. Leaves the workspace ready for the backward pass.</summary>
    internal abstract double Forward(Workspace work, RowResults? results);

    /// <summary>Gathers the gradient in the workspace's lives and labels, and in the traits.</summary>
    internal abstract void Backward(Workspace work);

    /// <summary>After a forward pass, adds each row's chances of its ages to its tally, which is made on first use.</summary>
    internal virtual void TallyAges(Workspace work, AgeTallies?[] tallies) { }
}
