using DeadOrGone.Hazards;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>One vector of immigrants' ages at arrival.</summary>
/// <param name="U">Age past the minimum dispersal age.</param>
/// <param name="Row">Its place among the linear predictors.</param>
internal readonly record struct Arrival(Lanes U, Lanes LogU, int Row);

/// <summary>The density of the ages at which immigrants arrive. Each assumption about it is one of these.</summary>
internal interface IArrivals
{
    /// <summary>Whether the density is to be multiplied by survival to that age, which the life has at hand.</summary>
    bool NeedsSurvival => false;

    /// <inheritdoc cref="HazardTerm.Assign"/>
    bool Assign(ReadOnlySpan<double> theta);

    Lanes LogDensity(in Arrival at);

    /// <summary>Gathers the gradient of weight × the log density.</summary>
    void Gather(in Arrival at, Lanes weight);

    void AddGradientTo(Span<double> gradient);
}
