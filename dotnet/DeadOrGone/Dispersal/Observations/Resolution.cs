using DeadOrGone.Numerics;

namespace DeadOrGone.Dispersal.Observations;

/// <summary>How finely unknown ages are summed out. Each count is of steps beyond the coarsest.</summary>
/// <param name="Narrowing">Of all panels.</param>
/// <param name="Grading">Of the panels just past an age at which a curve may be singular.</param>
/// <param name="Reach">Of the oldest age that is counted.</param>
/// <param name="Waits">Of the rule over the interval of a loss.</param>
public readonly record struct Resolution(int Narrowing, int Grading, int Reach, int Waits = 0)
{
    /// <summary>The finest at which a model is sampled. It is checked against the next.</summary>
    public static Resolution Finest { get; } = new(8, 5, 6, 8);

    /// <summary>A step finer in every way.</summary>
    public Resolution Next() => new(Narrowing + 1, Grading + 1, Reach + 1, Waits + 1);

    /// <summary>A step finer in each way that is not yet at its finest.</summary>
    public IEnumerable<Resolution> Finer()
    {
        if (Reach < Finest.Reach)
            yield return this with { Reach = Reach + 1 };
        if (Narrowing < Finest.Narrowing)
            yield return this with { Narrowing = Narrowing + 1 };
        if (Waits < Finest.Waits)
            yield return this with { Waits = Waits + 1 };
        if (Grading < Finest.Grading)
            yield return this with { Grading = Grading + 1 };
    }

    /// <summary>How much older than its least an unknown age may be.</summary>
    public double Span(double timeScale) => 2.5 * timeScale * Math.Pow(1.6, Reach);

    public GradedPanels Panels(double widest) => new(widest, Math.Pow(1.5, -Narrowing), Grading);
}
