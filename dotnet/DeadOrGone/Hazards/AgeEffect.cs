using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using DeadOrGone.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Hazards;

/// <summary>
/// Multiplies a baseline hazard μ by g = exp(Σ β f), for the functions f of a basis. In a panel that starts with g₀ the
/// integral is K + g₀ Λ + ∫ μ (g − g₀), and the last part is a polynomial through Gauss nodes. So a step is exact, and
/// a baseline that is singular at 0 does little harm. An instance serves one thread.
/// </summary>
public sealed class AgeEffect
{
    private const int Order = 8;
    private const double LargestLog = 200;
    private static readonly double[] Fractions = Quadrature.Smooth.Nodes;

    /// <summary>From values at the nodes to the coefficients of s, s², … s⁸ in their integral.</summary>
    private static readonly SquareMatrix ToIntegral = new(
        Matrix<double>.Build.Dense(Order, Order, (i, j) => (j + 1) * Math.Pow(Fractions[i], j)).Inverse().ToColumnArrays()
    );
    private readonly CubicBasis _basis;
    private readonly int _panels;
    private readonly double[] _edges,
        _perWidth,
        _log,
        _byLog,
        _atStart,
        _offset,
        _integral,
        _atNodes,
        _in = new double[Order],
        _out = new double[Order];

    /// <summary>For each panel, the gradient in its log's 4 coefficients, its integral's 8, its g₀ and its K.</summary>
    private readonly Lanes[] _gathered;
    private const int Stride = 14;
    private int _lastPanel;

    public AgeEffect(CubicBasis basis)
    {
        (_basis, _panels) = (basis, basis.Edges.Length - 1);
        _edges = [.. basis.Edges, double.PositiveInfinity];
        _perWidth = [.. _edges.Zip(_edges[1..], (from, to) => 1 / (to - from))];
        (_log, _byLog) = (new double[4 * (_panels + 1)], new double[4 * (_panels + 1)]);
        (_atStart, _offset) = (new double[_panels + 1], new double[_panels + 1]);
        (_integral, _atNodes) = (new double[Order * (_panels + 1)], new double[Order * _panels]);
        _gathered = new Lanes[Stride * (_panels + 1)];
        Nodes = Pack([
            .. Enumerable.Range(0, _panels).SelectMany(p => Fractions.Select(s => _edges[p] + s / _perWidth[p])),
            .. basis.Edges,
        ]);
    }

    /// <summary>The ages at which the baseline is needed: each panel's nodes, and then the edges.</summary>
    public Lanes[] Nodes { get; }

    /// <summary>d log g / dt just before the last edge.</summary>
    public double EndSlope => (_log[^7] + 2 * _log[^6] + 3 * _log[^5]) * _perWidth[^2];

    /// <summary>Takes new coefficients and clears the gradient. False for absurd ones.</summary>
    /// <param name="baseline">At the <see cref="Nodes"/>.</param>
    public bool Assign(ReadOnlySpan<double> beta, ReadOnlySpan<HazardValue> baseline)
    {
        Array.Clear(_log);
        Array.Clear(_byLog);
        Array.Clear(_gathered);
        for (int j = 0; j < _basis.Columns.Length; j++)
            TensorPrimitives.MultiplyAdd<double>(_basis.Columns[j], beta[j], _log, _log);
        if (!(Math.Abs(TensorPrimitives.MaxMagnitude<double>(_log)) < LargestLog))
            return false;
        _atStart[0] = Math.Exp(_log[0]);
        for (int p = 0; p < _panels; p++)
        {
            for (int i = 0; i < Order; i += Lanes.Count)
            {
                Lanes g = Exp(LogAt(p, new Lanes(Fractions, i)));
                g.CopyTo(_atNodes, Order * p + i);
                (baseline[(Order * p + i) / Lanes.Count].Rate * (g - All(_atStart[p])) / _perWidth[p]).CopyTo(_in, i);
            }
            ToIntegral.Multiply(_in, _out);
            _out.CopyTo(_integral, Order * p);
            _atStart[p + 1] = Math.Exp(_log[4 * p + 4]);
            _offset[p + 1] =
                _offset[p] + TensorPrimitives.Sum<double>(_out) + (_atStart[p] - _atStart[p + 1]) * AtEdge(baseline, p + 1);
        }
        return true;
    }

    /// <summary>The hazard and its integral, from the baseline's.</summary>
    public HazardValue Apply(Lanes t, in HazardValue baseline)
    {
        Lanes log = default,
            cumulative = default;
        for (var open = LaneMask.AllBitsSet; open != LaneMask.Zero;)
        {
            (int p, var inside, Lanes s) = NextPanel(t, ref open);
            Lanes integral = default;
            for (int k = Order - 1; k >= 0; k--)
                integral = (integral + All(_integral[Order * p + k])) * s;
            log = Vector.ConditionalSelect(inside, LogAt(p, s), log);
            cumulative = Vector.ConditionalSelect(
                inside,
                MulAdd(All(_atStart[p]), baseline.Cumulative, integral + All(_offset[p])),
                cumulative
            );
        }
        return new(baseline.Rate * Exp(log), cumulative);
    }

    /// <summary>d log g / dt.</summary>
    public Lanes Slope(Lanes t)
    {
        Lanes slope = default;
        for (var open = LaneMask.AllBitsSet; open != LaneMask.Zero;)
        {
            (int p, var inside, Lanes s) = NextPanel(t, ref open);
            Lanes own = MulAdd(MulAdd(All(3 * _log[4 * p + 3]), s, All(2 * _log[4 * p + 2])), s, All(_log[4 * p + 1]));
            slope = Vector.ConditionalSelect(inside, own * _perWidth[p], slope);
        }
        return slope;
    }

    /// <summary>Gathers the gradient of a total from its derivatives in log g and in the integral.</summary>
    /// <returns>Its derivative in the baseline's integral.</returns>
    public Lanes Gather(Lanes t, Lanes baselineCumulative, Lanes byLog, Lanes byCumulative)
    {
        Lanes byBaseline = default;
        for (var open = LaneMask.AllBitsSet; open != LaneMask.Zero;)
        {
            (int p, var inside, Lanes s) = NextPanel(t, ref open);
            Span<Lanes> gathered = _gathered.AsSpan(Stride * p, Stride);
            Lanes ofLog = Vector.ConditionalSelect(inside, byLog, Lanes.Zero),
                ofIntegral = Vector.ConditionalSelect(inside, byCumulative, Lanes.Zero);
            gathered[12] = MulAdd(ofIntegral, baselineCumulative, gathered[12]);
            gathered[13] += ofIntegral;
            byBaseline = MulAdd(ofIntegral, All(_atStart[p]), byBaseline);
            for (int k = 0; k < 4; k++, ofLog *= s)
                gathered[k] += ofLog;
            for (int k = 4; k < 12; k++)
                gathered[k] += ofIntegral *= s;
        }
        return byBaseline;
    }

    public void GatherEndSlope(double weight)
    {
        for (int k = 1; k < 4; k++)
            _byLog[4 * (_panels - 1) + k] += weight * k * _perWidth[^2];
    }

    /// <summary>Adds the gradient in the coefficients, and sets that in the baseline at the nodes if it has room.</summary>
    public void AddGradientTo(Span<double> byBeta, ReadOnlySpan<HazardValue> baseline, Span<HazardValue> byBaseline)
    {
        byBaseline.Clear();
        // K adds up from the first panel, so its gradient adds up from the last.
        double byLaterOffsets = 0;
        for (int p = _panels; p >= 0; p--)
        {
            Span<Lanes> gathered = _gathered.AsSpan(Stride * p, Stride);
            if (p < _panels)
                GatherPanel(p, byLaterOffsets, baseline, byBaseline);
            double byStart = Vector.Sum(gathered[12]) + (p < _panels ? byLaterOffsets * AtEdge(baseline, p + 1) : 0);
            byLaterOffsets += Vector.Sum(gathered[13]);
            for (int k = 0; k < 4; k++)
                _byLog[4 * p + k] += Vector.Sum(gathered[k]);
            _byLog[4 * p] += (byStart - (p > 0 ? byLaterOffsets * AtEdge(baseline, p) : 0)) * _atStart[p];
            if (p == 0 || byBaseline.IsEmpty)
                continue;
            (int vector, int lane) = Math.DivRem(Order * _panels + p, Lanes.Count);
            byBaseline[vector].Cumulative = Vector.WithElement(
                byBaseline[vector].Cumulative,
                lane,
                byLaterOffsets * (_atStart[p - 1] - _atStart[p])
            );
        }
        for (int j = 0; j < _basis.Columns.Length; j++)
            byBeta[j] += TensorPrimitives.Dot<double>(_basis.Columns[j], _byLog);
    }

    /// <summary>Passes the gradient in a panel's polynomial on to its nodes.</summary>
    private void GatherPanel(int p, double byWhole, ReadOnlySpan<HazardValue> baseline, Span<HazardValue> byBaseline)
    {
        Span<Lanes> gathered = _gathered.AsSpan(Stride * p, Stride);
        for (int k = 0; k < Order; k++)
            _in[k] = Vector.Sum(gathered[4 + k]) + byWhole;
        ToIntegral.MultiplyTransposed(_in, _out);
        for (int i = 0; i < Order; i += Lanes.Count)
        {
            int vector = (Order * p + i) / Lanes.Count;
            Lanes byNode = new Lanes(_out, i) / _perWidth[p],
                g = new(_atNodes, Order * p + i),
                byFactor = byNode * baseline[vector].Rate,
                byLog = byFactor * g;
            gathered[12] -= byFactor;
            for (int k = 0; k < 4; k++, byLog *= new Lanes(Fractions, i))
                gathered[k] += byLog;
            if (!byBaseline.IsEmpty)
                byBaseline[vector].Rate = byNode * (g - All(_atStart[p]));
        }
    }

    private double AtEdge(ReadOnlySpan<HazardValue> baseline, int edge) =>
        baseline[(Order * _panels + edge) / Lanes.Count].Cumulative[(Order * _panels + edge) % Lanes.Count];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes LogAt(int p, Lanes s) =>
        MulAdd(MulAdd(MulAdd(All(_log[4 * p + 3]), s, All(_log[4 * p + 2])), s, All(_log[4 * p + 1])), s, All(_log[4 * p]));

    /// <summary>The panel of the first open lane, the open lanes within it, and their fractions of it. It closes them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Panel, LaneMask Inside, Lanes Fraction) NextPanel(Lanes t, ref LaneMask open)
    {
        (double age, int p) = (t[Vector.IndexOfWhereAllBitsSet(open)], _lastPanel);
        while (p < _panels && age >= _edges[p + 1])
            p++;
        while (p > 0 && age < _edges[p])
            p--;
        // Written so that an age below 0, or one that is no number, still closes its lane.
        var outside =
            (p > 0 ? Vector.LessThan(t, All(_edges[p])) : default)
            | (p < _panels ? Vector.GreaterThanOrEqual(t, All(_edges[p + 1])) : default);
        var inside = Vector.AndNot(open, outside);
        (open, _lastPanel) = (open & outside, p);
        return (p, inside, Vector.ConditionalSelect(inside, (t - All(_edges[p])) * _perWidth[p], Lanes.Zero));
    }
}
