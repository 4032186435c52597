using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Hazards;

/// <summary>
/// Quadrature over all ages past some point, for an integrand that falls with survival: Gauss panels up to its last
/// break, and then <see cref="Quadrature.HalfLine"/>. An instance serves one thread.
/// </summary>
public sealed class HalfLineNodes
{
    private const int FirstCount = 48,
        MostInPanels = 2048;
    private static readonly Quadrature Tail = Quadrature.HalfLine;
    private double[] _distances = [],
        _logDistances = [],
        _logWeights = [];
    private int _inPanels,
        _first,
        _inTail;
    private double _tailFrom,
        _scale,
        _logScale;

    public int Vectors => (_inPanels + _inTail) / Lanes.Count;

    /// <summary>Lays the first nodes. False if that would take too many.</summary>
    /// <param name="power">The integrand is like distance^(power − 1) near 0.</param>
    /// <param name="breaks">The distances at which it is not smooth, in order.</param>
    public bool Lay(double scale, double power, ReadOnlySpan<double> breaks)
    {
        (_scale, _logScale, _inPanels, _tailFrom) = (scale, Math.Log(scale), 0, 0);
        foreach (double edge in breaks)
        {
            while (_tailFrom < edge)
            {
                if (_inPanels > MostInPanels)
                    return false;
                // Panels widen gradually from 0, where the integrand may be singular.
                double end = Math.Min(edge, _tailFrom + Math.Min(1.2 * scale, _tailFrom > 0 ? 3 * _tailFrom : edge));
                AddPanel(_tailFrom > 0 ? Quadrature.Smooth : Quadrature.SingularStart, end - _tailFrom);
                _tailFrom = end;
            }
        }
        (_first, _inTail) = (Quadrature.HalfLineFirstNode(_tailFrom > 0 ? 1 : power), FirstCount);
        return true;
    }

    /// <summary>Lays half as many nodes again in the tail. False if the rule has no more.</summary>
    public bool Extend()
    {
        int room = (Tail.Nodes.Length - _first) / 8 * 8;
        if (_inTail == room)
            return false;
        _inTail = Math.Min(room, (_inTail + _inTail / 2) / 8 * 8);
        return true;
    }

    public (Lanes Distance, Lanes LogDistance, Lanes LogWeight) At(int vector)
    {
        int at = vector * Lanes.Count;
        if (at < _inPanels)
            return (new(_distances, at), new(_logDistances, at), new(_logWeights, at));
        at += _first - _inPanels;
        Lanes distance = MulAdd(All(_scale), new Lanes(Tail.Nodes, at), All(_tailFrom));
        return (
            distance,
            _tailFrom > 0 ? Log(distance) : new Lanes(Tail.LogNodes, at) + All(_logScale),
            new Lanes(Tail.LogWeights, at) + All(_logScale)
        );
    }

    private void AddPanel(Quadrature rule, double width)
    {
        if (_distances.Length == 0)
            (_distances, _logDistances, _logWeights) = (Room(), Room(), Room());
        static double[] Room() => new double[MostInPanels + 64];
        double logWidth = Math.Log(width);
        int count = rule.Nodes.Length;
        for (int k = 0; k < Padded(count); k++)
        {
            _distances[_inPanels + k] = _tailFrom + width * rule.Nodes[Math.Min(k, count - 1)];
            _logWeights[_inPanels + k] = k < count ? logWidth + rule.LogWeights[k] : double.NegativeInfinity;
        }
        for (int end = _inPanels + count; _inPanels < end; _inPanels += Lanes.Count)
            Log(new Lanes(_distances, _inPanels)).CopyTo(_logDistances, _inPanels);
    }
}
