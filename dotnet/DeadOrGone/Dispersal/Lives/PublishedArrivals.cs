namespace DeadOrGone.Dispersal.Lives;

/// <summary>The papers' arrival term: the natives' density of leaving, with no regard to who lives to arrive.</summary>
internal sealed class PublishedArrivals(AgeAtLeaving natal) : IArrivals
{
    public bool Assign(ReadOnlySpan<double> theta, LogRisks range) => true;

    public Lanes LogDensity(in Arrival at) => natal.Gamma.LogDensity(at.U, at.LogU);

    public (Lanes ByCumulative, Lanes ByLogRisk) Gather(in Arrival at, Lanes weight)
    {
        natal.GatherDensity(weight, at.U, at.LogU);
        return default;
    }

    public void AddGradientTo(Span<double> gradient) { }
}
