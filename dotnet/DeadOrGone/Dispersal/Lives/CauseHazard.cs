using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>
/// One cause's hazard: its family's, times its columns in age, and in each class of age times an animal's risk. It is 0
/// outside the cause's ages. An instance serves one thread.
/// </summary>
internal sealed class CauseHazard
{
    private readonly Hazard _hazard;
    private readonly int _slot;
    private readonly AgeEffect? _effect;
    private readonly int[] _effectSlots = [];
    private readonly double[] _beta = [];

    /// <summary>Evaluates the family at the effect's nodes and then at the classes' edges, where there are any.</summary>
    private readonly Hazard? _atFixedAges;
    private readonly Lanes[] _fixedAges = [];
    private readonly HazardValue[] _byFixed = [];

    /// <summary>Past the start age, with the cumulative hazard at each and a total's derivative in that.</summary>
    private readonly double[] _edges,
        _atEdges;
    private readonly Lanes[] _byEdges;
    private readonly Scratch<HazardValue> _values = new();

    /// <param name="index">The cause's place among <see cref="LifeSettings.Causes"/>.</param>
    /// <param name="slot">Where its family's parameters start in θ.</param>
    public CauseHazard(LifeSettings settings, int index, int slot, LinearPredictors predictors)
    {
        Cause cause = settings.Causes()[index]!;
        (Index, _slot, Risks) = (index, slot, predictors.RisksOf(index));
        _hazard = new Hazard(cause.Hazard, parameter => predictors.Of(index, parameter));
        (double from, double to) = (Math.Max(cause.From - settings.StartAge, 0), Math.Max(cause.To - settings.StartAge, 0));
        _edges =
        [
            from,
            .. predictors.AgeBreaksOf(index).Select(age => Math.Clamp(age - settings.StartAge, from, to)),
            Math.BitIncrement(to),
        ];
        (_atEdges, _byEdges) = (new double[_edges.Length], new Lanes[_edges.Length]);
        HasClasses = _edges is not [0, double.PositiveInfinity];
        Slots = [.. _hazard.Parameters.Select((parameter, k) => (slot + k, predictors.Of(index, parameter)))];
        if (predictors.AgeCurveOf(index, settings) is var (basis, slots))
        {
            (_effect, _effectSlots, _beta) = (new AgeEffect(basis), slots, new double[slots.Length]);
            (Jumps, Knots) = (basis.Jumps, basis.Knots);
        }
        Jumps = [.. Jumps, .. _hazard.Jumps, .. _edges.Select(edge => edge > to ? to : edge).Where(IsInner)];
        Knots = [.. Knots, .. _hazard.Knots];
        if (_effect is null && !HasClasses)
            return;
        if (Array.Exists(Slots, each => each.Predictor is not null))
            throw new InputException(
                "A hazard cannot have both `Age` in its formula and a formula for one of its parameters. Leave one out."
            );
        Slots = [.. Slots, .. _effectSlots.Select(own => (own, (LinearPredictor?)null))];
        _atFixedAges = new Hazard(cause.Hazard);
        _fixedAges = [.. _effect?.Nodes ?? [], .. _edges.Select(edge => All(IsInner(edge) ? edge : 0))];
        _byFixed = new HazardValue[_fixedAges.Length];
    }

    public int Index { get; }

    /// <summary>The factor on it in each class of age.</summary>
    public LinearPredictor[] Risks { get; }

    public bool HasClasses { get; }

    /// <summary>Where its parameters are in θ, and what covariates do to each.</summary>
    public (int Slot, LinearPredictor? Predictor)[] Slots { get; }

    public double[] Jumps { get; } = [];

    public double[] Knots { get; } = [];

    public double LongestQuadratureScale => _hazard.LongestQuadratureScale;

    /// <summary>The values from the last call of <see cref="Evaluate"/>.</summary>
    public ReadOnlySpan<HazardValue> Values => _effect is null ? _hazard.Values : _values.Span;

    private int FirstEdge => _fixedAges.Length - _edges.Length;

    /// <inheritdoc cref="HazardTerm.Assign"/>
    public bool Assign(ReadOnlySpan<double> theta)
    {
        if (!_hazard.Assign(theta[_slot..]) || _atFixedAges?.Assign(theta[_slot..]) == false)
            return false;
        if (_atFixedAges is null)
            return true;
        ReadOnlySpan<HazardValue> baseline = _atFixedAges.Evaluate(_fixedAges);
        for (int j = 0; j < _beta.Length; j++)
            _beta[j] = theta[_effectSlots[j]];
        if (_effect?.Assign(_beta, baseline) == false)
            return false;
        for (int k = 0, at = FirstEdge; k < _edges.Length; k++, at++)
            (_atEdges[k], _byEdges[k]) = ((_effect?.Apply(_fixedAges[at], baseline[at]) ?? baseline[at]).Cumulative[0], default);
        return true;
    }

    /// <summary>The hazard at a risk of 1, at every age.</summary>
    /// <param name="component">Picks one term of the family.</param>
    public ReadOnlySpan<HazardValue> Evaluate(HazardAges ages, int? component = null)
    {
        ReadOnlySpan<HazardValue> baseline = _hazard.Evaluate(ages, component);
        if (_effect is null)
            return baseline;
        Span<HazardValue> values = _values.Reserve(baseline.Length);
        for (int i = 0; i < values.Length; i++)
            values[i] = _effect.Apply(ages.T[i], baseline[i]);
        return values;
    }

    /// <summary>The part of such a value that falls in one class of age.</summary>
    public HazardValue Within(int k, Lanes t, in HazardValue value)
    {
        if (!HasClasses)
            return value;
        (var inside, var past) = Place(k, t);
        return new(
            Vector.ConditionalSelect(inside, value.Rate, Lanes.Zero),
            Vector.ConditionalSelect(
                inside,
                value.Cumulative - All(_atEdges[k]),
                Vector.ConditionalSelect(past, All(_atEdges[k + 1] - _atEdges[k]), Lanes.Zero)
            )
        );
    }

    /// <summary>From a total's derivatives in that part, adds to those in the whole value.</summary>
    public void GatherWithin(int k, Lanes t, in HazardValue byPart, ref HazardValue byWhole)
    {
        (var inside, var past) = Place(k, t);
        byWhole.Rate += Vector.ConditionalSelect(inside, byPart.Rate, Lanes.Zero);
        byWhole.Cumulative += Vector.ConditionalSelect(inside, byPart.Cumulative, Lanes.Zero);
        _byEdges[k] -= Vector.ConditionalSelect(inside | past, byPart.Cumulative, Lanes.Zero);
        _byEdges[k + 1] += Vector.ConditionalSelect(past, byPart.Cumulative, Lanes.Zero);
    }

    /// <summary>Gathers a total's gradient from its derivatives in the last values, which it overwrites.</summary>
    public void Gather(HazardAges ages, Span<HazardValue> weights)
    {
        for (int i = 0; _effect is not null && i < weights.Length; i++)
        {
            (HazardValue baseline, Lanes byLog) = (_hazard.Values[i], weights[i].Rate * _values.Span[i].Rate);
            weights[i] = new(
                byLog / Vector.MaxNative(baseline.Rate, All(1e-300)),
                _effect.Gather(ages.T[i], baseline.Cumulative, byLog, weights[i].Cumulative)
            );
        }
        _hazard.Gather(ages, weights);
    }

    public void AddGradientTo(Span<double> gradient)
    {
        _hazard.AddGradientTo(gradient[_slot..]);
        if (_atFixedAges is null)
            return;
        ReadOnlySpan<HazardValue> baseline = _atFixedAges.Values;
        for (int k = 0, at = FirstEdge; k < _edges.Length; k++, at++)
            _byFixed[at] = new(default, _effect?.Gather(_fixedAges[at], baseline[at].Cumulative, default, _byEdges[k]) ?? _byEdges[k]);
        Span<double> byBeta = stackalloc double[_beta.Length];
        byBeta.Clear();
        _effect?.AddGradientTo(byBeta, baseline, _byFixed.AsSpan(0, FirstEdge));
        for (int j = 0; j < byBeta.Length; j++)
            gradient[_effectSlots[j]] += byBeta[j];
        _atFixedAges.Gather(new(_fixedAges), _byFixed);
        _atFixedAges.AddGradientTo(gradient[_slot..]);
    }

    private static bool IsInner(double edge) => edge is > double.Epsilon and < double.PositiveInfinity;

    private (LaneMask Inside, LaneMask Past) Place(int k, Lanes t)
    {
        var past = Vector.GreaterThanOrEqual(t, All(_edges[k + 1]));
        return (Vector.AndNot(Vector.GreaterThanOrEqual(t, All(_edges[k])), past), past);
    }
}
