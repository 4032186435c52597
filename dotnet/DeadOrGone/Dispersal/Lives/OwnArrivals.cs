using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>Arrival ages follow a gamma of their own, above the earliest age at which one counts. Survival plays no part.</summary>
/// <param name="slot">Where its shape and rate are in θ.</param>
internal sealed class OwnArrivals(LifeSettings settings, int slot) : IArrivals
{
    private readonly AgeAtLeaving _age = new(slot);
    private readonly double _head = settings.EarliestArrival - settings.MinDispersalAge;
    private GammaValue _beyondHead;
    private Lanes _weight;

    public bool Assign(ReadOnlySpan<double> theta, LogRisks range)
    {
        if (!_age.Assign(theta))
            return false;
        _weight = default;
        if (_head > 0)
            _age.Gamma.Evaluate([All(_head)], [All(Math.Log(_head))], new Span<GammaValue>(ref _beyondHead));
        return true;
    }

    public Lanes LogDensity(in Arrival at) => _age.Gamma.LogDensity(at.U, at.LogU) - _beyondHead.LogTail;

    public (Lanes ByCumulative, Lanes ByLogRisk) Gather(in Arrival at, Lanes weight)
    {
        _age.GatherDensity(weight, at.U, at.LogU);
        _weight += weight;
        return default;
    }

    public void AddGradientTo(Span<double> gradient)
    {
        _age.AddGradientTo(gradient);
        gradient[slot] -= Vector.Sum(_weight * _beyondHead.LogTailByShape);
        gradient[slot + 1] -= Vector.Sum(_weight * _beyondHead.LogTailByRate);
    }
}
