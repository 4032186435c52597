namespace DeadOrGone.Dispersal.Approximation;

/// <summary>The layers that stood between the records and the sampler. With none, every record was summed.</summary>
[Flags]
public enum Route
{
    FullSum = 0,
    Compression = 1,
    Coreset = 2,
    Surrogate = 4,
}

/// <summary>Whether to approximate, and the error in the log likelihood to which each layer is built.</summary>
public sealed record ApproximationSettings
{
    /// <summary>
    /// The gap that brings a refit: half of the 0.01 that is promised, since only some draws are checked.
    /// </summary>
    public const double AllowedGap = 0.005;

    /// <summary>A surrogate that is this far off at the draws may have hidden a tail, and is dropped.</summary>
    public const double AllowedSurrogateGap = 1.5;

    /// <summary>The refit after these sums every record.</summary>
    public const int ApproximateRefits = 2;

    /// <summary>If false every record is summed. Integrals over unknown ages still need their quadrature.</summary>
    public bool IsOn { get; init; } = true;

    /// <summary>For each panel of ages.</summary>
    public double PanelTolerance { get; init; } = 3e-4;

    /// <summary>For all the integrals over unknown ages together.</summary>
    public double QuadratureTolerance { get; init; } = AllowedGap / 5;

    public double CoresetTolerance { get; init; } = AllowedGap / 20;

    public double SurrogateTolerance { get; init; } = 0.05;

    /// <summary>A surrogate is built if even the pilot run's rows cost this much, in readings.</summary>
    public int WorthASurrogate { get; init; } = 300;

    /// <summary>The tighter tolerances of a refit, counted from 1.</summary>
    internal ApproximationSettings ForRefit(int refit) =>
        this with
        {
            IsOn = IsOn && refit <= ApproximateRefits,
            PanelTolerance = AllowedGap / 30 / Math.Pow(10, refit - 1),
            QuadratureTolerance = AllowedGap / 5 / Math.Pow(4, refit),
            CoresetTolerance = AllowedGap / 20 / Math.Pow(4, refit),
        };

    internal bool Uses(Technique layer) => IsOn && Ablation.Uses(layer);
}
