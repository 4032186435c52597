using DeadOrGone.Hazards;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>
/// Arrival ages have a hazard of their own, and survival plays no part: the density is g(u) exp(H(u₀)), above the
/// earliest age u₀ at which an arrival counts.
/// </summary>
/// <param name="slot">Where its parameters start in θ.</param>
internal sealed class OwnArrivals(LifeSettings settings, int slot) : IArrivals
{
    private readonly MoveTerm _move = settings.NewMove(Leaving.Arrival);
    private readonly Lanes[] _earliest = [All(settings.EarliestArrival - settings.MinDispersalAge)],
        _logEarliest = [All(Math.Log(settings.EarliestArrival - settings.MinDispersalAge))];
    private HazardValue _atEarliest;
    private Lanes _weight;

    private HazardAges Earliest => new(_earliest) { LogT = _logEarliest };

    public bool Assign(ReadOnlySpan<double> theta)
    {
        if (!_move.Assign(theta[slot..]))
            return false;
        _weight = default;
        if (_earliest[0] != Lanes.Zero)
            _move.Add(Earliest, new(ref _atEarliest), isFirst: true);
        return true;
    }

    public Lanes LogDensity(in Arrival at) => _move.LogDensity(at.U, at.LogU) + _atEarliest.Cumulative;

    public void Gather(in Arrival at, Lanes weight)
    {
        _move.GatherDensity(weight, at.U, at.LogU);
        _weight += weight;
    }

    public void AddGradientTo(Span<double> gradient)
    {
        if (_earliest[0] != Lanes.Zero)
            _move.Gather(Earliest, [new(default, _weight)]);
        _move.AddGradientTo(gradient[slot..]);
    }
}
