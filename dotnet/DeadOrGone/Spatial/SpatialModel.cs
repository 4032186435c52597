using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Spatial;

/// <summary>One animal's captures, in order. Occasions count from 0, and a capture with no position has NaN.</summary>
/// <param name="Pattern">Which combination of covariates it has.</param>
public sealed record Track(int Pattern, int[] Occasions, double[] X, double[] Y);

/// <summary>
/// A formula: its distinct design rows, the row of each covariate pattern and interval, and its parameters.
/// </summary>
/// <param name="ByLevel">
/// The parameters are the rates of a factor's levels themselves, and not coefficients on the link scale.
/// </param>
public sealed record Submodel(Design Design, int[][] Rows, bool ByLevel, Parameter[] Parameters);

/// <summary>The data and structure of a spatial Cormack–Jolly–Seber model.</summary>
/// <param name="Areas">The area at each occasion.</param>
/// <param name="Gaps">The length of each interval.</param>
public sealed record SpatialModel(
    Track[] Tracks,
    Area[] Areas,
    double[] Gaps,
    KernelKind Kernel,
    Submodel Survival,
    Submodel Recapture
)
{
    /// <summary>One for each axis, and none for the ordinary model.</summary>
    public Submodel[] Movement { get; init; } = [];

    /// <summary>The width of the square within which each capture truly lies. 0 for exact coordinates.</summary>
    public double Precision { get; init; }

    /// <summary>The span of time that the survival formula gives the chance of living through.</summary>
    public double SurvivalSpan { get; init; } = 1;

    public int Occasions => Gaps.Length + 1;

    /// <summary>Survival, recapture, each axis's movement, then for the t kernel each axis's 1/df.</summary>
    public ParameterSpace Space() =>
        new([
            .. Survival.Parameters,
            .. Recapture.Parameters,
            .. Movement.SelectMany(axis => axis.Parameters),
            .. Movement
                .Where(_ => Kernel == KernelKind.T)
                .Select(_ => new Parameter("inverseDf", Transform.Logit, 0.5, 0.2, Prior.Uniform)),
        ]);
}
