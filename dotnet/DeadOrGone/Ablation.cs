namespace DeadOrGone;

/// <summary>What makes a fit fast without changing its posterior. docs/performance.md gives the gain of each.</summary>
internal enum Technique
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
    TailSteps,
}

/// <summary>Lets a benchmark measure a technique by switching it off. Nothing else sets this.</summary>
internal static class Ablation
{
    public static Technique Without { get; set; }

    public static bool Uses(Technique technique) => technique != Without;
}
