using DeadOrGone.Numerics;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>Some animals' rows of the covariates, laid along the lanes of vectors.</summary>
internal sealed class DesignRows
{
    /// <param name="patterns">Each lane's row of the covariates, in whole vectors.</param>
    public DesignRows(int[] patterns, Covariates covariates)
    {
        Vectors = patterns.Length / Lanes.Count;
        Columns = Array.ConvertAll(covariates.Columns, column => Simd.Pack(Array.ConvertAll(patterns, p => column[p])));
        InSeason = Array.ConvertAll(covariates.Smooths, smooth =>
            smooth.Cycle is null ? [] : Simd.Pack(Array.ConvertAll(patterns, p => smooth.InSeason?[p] ?? 1))
        );
        Levels = Array.ConvertAll(covariates.Random, term => Array.ConvertAll(patterns, p => term.Levels[p]));
    }

    public int Vectors { get; }

    public Lanes[][] Columns { get; }

    /// <summary>For each smooth, its <see cref="Smooth.InSeason"/>.</summary>
    public Lanes[][] InSeason { get; }

    /// <summary>For each random term, each lane's level.</summary>
    public int[][] Levels { get; }

    /// <summary>For animals that each take a whole vector.</summary>
    public static DesignRows OnePerVector(IEnumerable<int> patterns, Covariates covariates) =>
        new([.. patterns.SelectMany(pattern => Enumerable.Repeat(pattern, Lanes.Count))], covariates);
}
