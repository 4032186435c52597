namespace DeadOrGone.Dispersal.Observations;

/// <summary>Each row's log likelihood, and the chances of its hidden states given the parameters.</summary>
/// <param name="rows">The length that <see cref="Block.Starts"/> gives.</param>
public sealed class RowResults(int rows, bool hasStates)
{
    public bool HasStates => hasStates;

    public double[] LogLikelihood { get; } = new double[rows];

    public double[] Female { get; } = new double[hasStates ? rows : 0];

    /// <summary>The chance that an animal of unknown origin is an immigrant.</summary>
    public double[] Immigrant { get; } = new double[hasStates ? rows : 0];

    /// <summary>For each sex, the chance of being of it and having left.</summary>
    public double[][] Left { get; } = [new double[hasStates ? rows : 0], new double[hasStates ? rows : 0]];

    /// <summary>For each sex, the chance of being of it and still present, though unseen. Only sightings have any.</summary>
    public double[][] Unseen { get; } = [new double[hasStates ? rows : 0], new double[hasStates ? rows : 0]];
}
