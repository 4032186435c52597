using DeadOrGone.Numerics;

namespace DeadOrGone.Hazards;

/// <summary><see cref="Quadrature.HalfLine"/> scaled to an integrand that falls with survival, and a hazard's values on it.</summary>
public sealed class HalfLineNodes(Hazard hazard)
{
    private const int FirstCount = 48;
    private static readonly Quadrature Rule = Quadrature.HalfLine;
    private readonly Scratch<Lanes> _ages = new();
    private int _first,
        _count;
    private double _from,
        _scale,
        _logScale;

    public ReadOnlySpan<HazardValue> Values => hazard.Values;

    /// <summary>Lays the first nodes above an age, for an integrand like distance^(power − 1) just above it.</summary>
    public void Lay(double from, double scale, double power)
    {
        (_from, _scale, _logScale) = (from, scale, Math.Log(scale));
        (_first, _count) = (Quadrature.HalfLineFirstNode(power), FirstCount);
        Evaluate();
    }

    /// <summary>Lays half as many nodes again. False if the rule has no more.</summary>
    public bool Extend()
    {
        int room = (Rule.Nodes.Length - _first) / 8 * 8;
        if (_count == room)
            return false;
        _count = Math.Min(room, (_count + _count / 2) / 8 * 8);
        Evaluate();
        return true;
    }

    public Lanes Distance(int vector) => _scale * new Lanes(Rule.Nodes, _first + vector * Lanes.Count);

    public Lanes LogDistance(int vector) =>
        new Lanes(Rule.LogNodes, _first + vector * Lanes.Count) + Simd.All(_logScale);

    public Lanes LogWeight(int vector) =>
        new Lanes(Rule.LogWeights, _first + vector * Lanes.Count) + Simd.All(_logScale);

    private void Evaluate()
    {
        Span<Lanes> ages = _ages.Reserve(_count / Lanes.Count);
        for (int i = 0; i < ages.Length; i++)
            ages[i] = Distance(i) + Simd.All(_from);
        hazard.Evaluate(ages);
    }
}
