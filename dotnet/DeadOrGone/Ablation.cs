namespace DeadOrGone;

/// <summary>What makes a fit fast without changing its posterior. docs/performance.md gives the gain of each.</summary>
public enum Technique
{
    None,
    Separation,
    Condensing,
    Compression,
    Coreset,
    Surrogate,
    CoresetBehindSurrogate,
    SearchOnASample,
    RiskPolynomial,
    SummedLevels,
    ShareScale,
    GradientsInMetric,
    StandardisedEffects,
    TransportMap,
    ExactNormalMotion,
    StepHalving,
}

/// <summary>Lets bench/layers.R measure a technique by switching it off. Nothing else sets this.</summary>
public static class Ablation
{
    public static Technique Without { get; set; }

    public static bool Uses(Technique technique) => technique != Without;
}
