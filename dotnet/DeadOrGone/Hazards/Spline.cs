using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Hazards;

/// <summary>A hazard whose log is a penalised cubic spline in age, and past the last knot a line that does not fall.</summary>
public sealed class Spline : MoveTerm
{
    private readonly CubicBasis _basis;
    private readonly AgeEffect _effect;
    private readonly HazardValue[] _unit;
    private readonly Scratch<HazardValue> _values = new();
    private readonly double[] _beta;
    private readonly double _end,
        _timeScale,
        _spacing;
    private readonly bool _rises;
    private double _tailSlope,
        _tailSlopeByEnd;
    private Lanes _byTailSlope;

    /// <param name="move">Empty for death. A move's hazard is constant past the last knot, so that some may never move.</param>
    /// <param name="basis">From <see cref="CubicBasis.PenalisedSpline"/>. Without one it only names its fixed parameters.</param>
    public Spline(string move, CubicBasis? basis, double timeScale)
        : base("spline", ParametersOf(move == "" ? "spline" : move + "Spline", basis, timeScale))
    {
        _basis = basis ?? new([0, timeScale], []);
        (_effect, _end, _timeScale, _rises) = (new(_basis), _basis.Edges[^1], timeScale, move == "");
        _unit = Array.ConvertAll(_effect.Nodes, t => new HazardValue(Lanes.One, t));
        _beta = new double[_basis.Columns.Length];
        _spacing = _basis.Edges.Zip(_basis.Edges[1..], (from, to) => to - from).Order().ElementAt(_basis.Edges.Length / 2 - 1);
    }

    public static HazardFamily Family { get; } =
        new("spline", "Spline", form => new Spline("", form.Basis, form.TimeScale)) { IsClosedForm = false };

    public override double[] Knots => _basis.Knots;

    public override double Steepness => Math.Max(_tailSlope, 0.4 / _spacing);

    public override double LatestPeak => _end;

    public override double QuadratureScale => _timeScale / 2;

    public override bool Assign(ReadOnlySpan<double> theta)
    {
        // The third parameter is the sd, which only the prior reads.
        theta[..2].CopyTo(_beta);
        theta.Slice(3, _beta.Length - 2).CopyTo(_beta.AsSpan(2));
        if (!_effect.Assign(_beta, _unit))
            return false;
        // A smooth max(0, slope), since a corner would trouble the sampler.
        double slope = _effect.EndSlope,
            root = double.Hypot(slope, 0.2 / _timeScale);
        (_tailSlope, _tailSlopeByEnd) = _rises ? ((slope + root) / 2, (1 + slope / root) / 2) : (0, 0);
        _byTailSlope = default;
        return true;
    }

    public override void Add(HazardAges ages, Span<HazardValue> sums, bool isFirst)
    {
        Span<HazardValue> values = _values.Reserve(ages.T.Length);
        for (int i = 0; i < values.Length; i++)
        {
            (Lanes rate, Lanes cumulative) = WithTail(ages.T[i], values[i] = UpToEnd(ages.T[i]));
            sums[i] = isFirst ? new(rate, cumulative) : new(sums[i].Rate + rate, sums[i].Cumulative + cumulative);
        }
    }

    public override void Gather(HazardAges ages, ReadOnlySpan<HazardValue> weights)
    {
        for (int i = 0; i < weights.Length; i++)
            Gather(ages.T[i], _values.Span[i].Rate, weights[i]);
    }

    public override Lanes LogDensity(Lanes u, Lanes logU)
    {
        (Lanes rate, Lanes cumulative) = WithTail(u, UpToEnd(u));
        return Log(rate) - cumulative;
    }

    public override void GatherDensity(Lanes weight, Lanes u, Lanes logU)
    {
        HazardValue within = UpToEnd(u);
        Gather(u, within.Rate, new(weight / WithTail(u, within).Rate, -weight));
    }

    public override Lanes DensityElasticity(Lanes u) => u * (_effect.Slope(u) - WithTail(u, UpToEnd(u)).Rate);

    public override void AddGradientTo(Span<double> gradient)
    {
        Span<double> byBeta = stackalloc double[_beta.Length];
        byBeta.Clear();
        _effect.GatherEndSlope(_tailSlopeByEnd * Vector.Sum(_byTailSlope));
        _effect.AddGradientTo(byBeta, _unit, []);
        for (int j = 0; j < byBeta.Length; j++)
            gradient[j < 2 ? j : j + 1] += byBeta[j];
    }

    private static Parameter[] ParametersOf(string prefix, CubicBasis? basis, double timeScale) =>
        [
            new(prefix + "Level", Transform.Identity, 1, Math.Log(2 / timeScale), Prior.Normal(Math.Log(2 / timeScale), 2)),
            new(prefix + "Slope", Transform.Identity, 1, 0, Prior.Normal(0, 2)),
            Parameter.Spread(prefix + "Sd") with { IsSmooth = true },
            .. Enumerable.Range(1, (basis?.Columns.Length ?? 2) - 2).Select(k => Parameter.Effect($"{prefix}[{k}]")),
        ];

    /// <summary>The values at each age, or at the last knot for a later one.</summary>
    private HazardValue UpToEnd(Lanes t)
    {
        t = Vector.MinNative(t, All(_end));
        return _effect.Apply(t, new(Lanes.One, t));
    }

    private HazardValue WithTail(Lanes t, HazardValue within)
    {
        if (!Vector.GreaterThanAny(t, All(_end)))
            return within;
        HazardValue tail = Tail(t, out _);
        return new(within.Rate * tail.Rate, MulAdd(within.Rate, tail.Cumulative, within.Cumulative));
    }

    /// <summary>exp(slope × d) and its integral, at the distance d past the last knot.</summary>
    private HazardValue Tail(Lanes t, out HazardValue bySlope)
    {
        Lanes past = Vector.MaxNative(t - All(_end), Lanes.Zero);
        bySlope = default;
        return _rises ? new LogLinear(default, All(_tailSlope)).Evaluate(past, out bySlope) : new(Lanes.One, past);
    }

    private void Gather(Lanes t, Lanes rateWithin, HazardValue weight)
    {
        Lanes byRate = weight.Rate;
        if (Vector.GreaterThanAny(t, All(_end)))
        {
            HazardValue tail = Tail(t, out HazardValue bySlope);
            byRate = MulAdd(weight.Rate, tail.Rate, weight.Cumulative * tail.Cumulative);
            _byTailSlope += rateWithin * MulAdd(weight.Rate, bySlope.Rate, weight.Cumulative * bySlope.Cumulative);
            t = Vector.MinNative(t, All(_end));
        }
        _effect.Gather(t, t, byRate * rateWithin, weight.Cumulative);
    }
}
