using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Observations.Bounds;
using DeadOrGone.Dispersal.Observations.Sightings;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal;

/// <summary>A block, and where its rows' results start.</summary>
internal readonly record struct PlacedBlock(Block Block, int Start);

/// <summary>Rows of one group that are evaluated together. Threads share it, and each brings its own workspace.</summary>
public abstract class Batch
{
    public int Rows { get; protected init; }

    internal int Group { get; private protected init; }

    /// <summary>The number of vectors of animals, each lane with covariates of its own.</summary>
    internal int RowVectors { get; private set; }

    internal Lanes[][] Covariates { get; private set; } = [];

    /// <summary>For each random term, each lane's level.</summary>
    internal int[][] Levels { get; private set; } = [];

    /// <param name="level">How finely unknown ages are summed out.</param>
    internal static Batch[] Lay(IReadOnlyList<Block> blocks, DispersalModel model, Resolution level) =>
        [
            .. blocks
                .Zip(Block.Starts(blocks), (block, start) => new PlacedBlock(block, start))
                .GroupBy(placed => (placed.Block.Group, placed.Block.Form.Watch))
                .SelectMany(alike =>
                    alike.Key.Watch switch
                    {
                        Watch.Exact => RecordBatch.Lay(alike, model),
                        Watch.Bounded or Watch.Changing => BoundedBatch.Lay(alike, model, level),
                        _ => SightingBatch.Lay(alike, model, level),
                    }
                ),
        ];

    /// <summary>The weighted log likelihood. Leaves the workspace ready for the backward pass.</summary>
    internal abstract double Forward(Workspace work, RowResults? results);

    /// <summary>Gathers the gradient in the workspace's lives and labels, and in the traits.</summary>
    internal abstract void Backward(Workspace work);

    /// <summary>After a forward pass, adds each row's chances of its ages to its tally, which is made on first use.</summary>
    internal virtual void TallyAges(Workspace work, AgeTallies?[] tallies) { }

    /// <param name="patterns">Each lane's row of the covariates, in whole vectors.</param>
    private protected void SetPatterns(int[] patterns, Covariates covariates)
    {
        RowVectors = patterns.Length / Lanes.Count;
        Covariates = Array.ConvertAll(covariates.Columns, column => Pack(Array.ConvertAll(patterns, p => column[p])));
        Levels = Array.ConvertAll(covariates.Random, term => Array.ConvertAll(patterns, p => term.Levels[p]));
    }

    /// <summary>For animals that each take a whole vector.</summary>
    private protected void SetSharedPatterns(IEnumerable<int> patterns, Covariates covariates) =>
        SetPatterns([.. patterns.SelectMany(pattern => Enumerable.Repeat(pattern, Lanes.Count))], covariates);
}
