namespace DeadOrGone.Dispersal.Lives;

/// <summary>An immigrant's place at one vector of arrival ages.</summary>
/// <param name="U">Age past the minimum dispersal age.</param>
/// <param name="Risk">The factor by which covariates multiply the hazard.</param>
/// <param name="Cumulative">The cumulative hazard of death at home, before that factor.</param>
/// <param name="Row">Its place in the traits.</param>
internal readonly record struct Arrival(Lanes U, Lanes LogU, Lanes Risk, Lanes Cumulative, int Row);

/// <summary>The density of the ages at which immigrants arrive. Each assumption about it is one of these.</summary>
internal interface IArrivals
{
    /// <summary>Takes new parameters and clears the gradient. False for absurd ones.</summary>
    bool Assign(ReadOnlySpan<double> theta, LogRisks range);

    Lanes LogDensity(in Arrival at);

    /// <summary>Gathers the gradient of weight × the log density, and returns the part that goes through the arguments.</summary>
    (Lanes ByCumulative, Lanes ByLogRisk) Gather(in Arrival at, Lanes weight);

    void AddGradientTo(Span<double> gradient);
}
