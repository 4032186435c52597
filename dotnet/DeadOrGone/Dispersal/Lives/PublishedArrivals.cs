namespace DeadOrGone.Dispersal.Lives;

/// <summary>The papers' arrival term: the natives' density of leaving, with no regard to who lives to arrive.</summary>
internal sealed class PublishedArrivals(AgeAtLeaving natal) : IArrivals
{
    public bool Assign(ReadOnlySpan<double> theta) => true;

    public Lanes LogDensity(in Arrival at) => natal.LogDensity(at);

    public void Gather(in Arrival at, Lanes weight) => natal.GatherDensity(at, weight);

    public void AddGradientTo(Span<double> gradient) { }
}
