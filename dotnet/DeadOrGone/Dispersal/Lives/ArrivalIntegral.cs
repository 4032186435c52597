using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>
/// The share of leavers that live to arrive: ∫ g(y) exp(−Σ rⱼ Λⱼ(y)) dy over the ages at which one can. Each term j is a
/// cause in a class of age, and rⱼ is an animal's risk of it. An instance serves one thread.
/// </summary>
internal sealed class ArrivalIntegral
{
    private const double NegligibleLog = 27;
    private readonly Mortality _mortality;
    private readonly MoveTerm _move;
    private readonly int _moveSlot;
    private readonly double _earliestT,
        _earliestU;
    private readonly (CauseHazard Hazard, int Class)[] _terms;

    /// <summary>The places among the terms of those whose risk differs between animals.</summary>
    private readonly int[] _varying;
    private readonly double[] _jumps,
        _knots,
        _breaks;
    private readonly HalfLineNodes _rule = new();
    private readonly Scratch<Node> _nodes = new();
    private readonly Scratch<HazardValue> _byHazard = new();

    /// <summary>Term by term, Λ at the nodes; and for the varying terms a total's derivatives in that.</summary>
    private readonly Scratch<Lanes> _t = new(),
        _cumulative = new(),
        _byCumulative = new();

    public ArrivalIntegral(LifeSettings settings, LifeSlots slots, LinearPredictors predictors)
    {
        (_mortality, _move, _moveSlot) = (new(settings, slots.Causes, predictors), settings.NewMove(Leaving.Natal), slots.Natal);
        (_earliestT, _earliestU) = (settings.EarliestArrival - settings.StartAge, settings.EarliestArrival - settings.MinDispersalAge);
        _terms = [.. _mortality.Hazards.SelectMany(hazard => hazard.Risks.Select((_, k) => (hazard, k)))];
        _varying = [.. Enumerable.Range(0, _terms.Length).Where(j => RiskOf(j).Varies)];
        Risks = Array.ConvertAll(_varying, RiskOf);
        (_jumps, _knots) = ([.. _mortality.Hazards.SelectMany(hazard => hazard.Jumps)], _move.Knots);
        _breaks = new double[_jumps.Length + _knots.Length];
        Slots =
        [
            .. _mortality.Hazards.SelectMany(hazard => hazard.Slots).Distinct(),
            .. _move.Parameters.Select((_, k) => (_moveSlot + k, (LinearPredictor?)null)),
        ];
    }

    /// <summary>The risks that differ between animals. The integral is a function of these.</summary>
    public LinearPredictor[] Risks { get; }

    /// <inheritdoc cref="CauseHazard.Slots"/>
    public (int Slot, LinearPredictor? Predictor)[] Slots { get; }

    /// <summary>The number of vectors of nodes.</summary>
    public int Length => _nodes.Span.Length;

    /// <summary>Lays nodes that suit the parameters, as far out as the lowest risks need. False if none reach so far.</summary>
    /// <param name="stretch">Multiplies the time to leaving.</param>
    public bool Assign(ReadOnlySpan<double> theta, double stretch = 1)
    {
        if (!_mortality.Assign(theta) || !_move.Assign(theta[_moveSlot..]))
            return false;
        double scale = stretch * _move.QuadratureScale;
        foreach (CauseHazard hazard in _mortality.Hazards)
            scale = Math.Min(scale, hazard.LongestQuadratureScale);
        int breaks = 0;
        for (int k = 0; k < _breaks.Length; k++)
        {
            double distance = k < _jumps.Length ? _jumps[k] - _earliestT : stretch * _knots[k - _jumps.Length] - _earliestU;
            if (distance > 1e-9 * scale && distance < stretch * _move.Reach)
                _breaks[breaks++] = distance;
        }
        _breaks.AsSpan(0, breaks).Sort();
        if (!_rule.Lay(scale, _earliestU > 0 ? 1 : _move.Power, _breaks.AsSpan(0, breaks)))
            return false;
        while (!ReachesNegligible(stretch))
        {
            if (!_rule.Extend())
                return false;
        }
        _byCumulative.Reserve(_varying.Length * Length).Clear();
        return true;
    }

    /// <summary>The integral's log. Sets each node's share of it, and its derivative in each log risk.</summary>
    public double LogAt(ReadOnlySpan<double> risks, Span<Lanes> shares, Span<double> byLogRisks)
    {
        Span<Node> nodes = _nodes.Span;
        Lanes peaks = All(double.NegativeInfinity),
            mass = default;
        for (int i = 0; i < nodes.Length; i++)
            shares[i] = nodes[i].LogWeight;
        for (int v = 0; v < risks.Length; v++)
        {
            ReadOnlySpan<Lanes> cumulative = CumulativeOf(_varying[v]);
            for (int i = 0; i < cumulative.Length; i++)
                shares[i] -= risks[v] * cumulative[i];
        }
        foreach (Lanes log in shares)
            peaks = Vector.MaxNative(peaks, log);
        double peak = Largest(peaks);
        // Cut to 0, since even a tiny share of a far node's huge cumulative hazard could count.
        foreach (ref Lanes share in shares)
            mass += share = ExpAbove(share - All(peak), -100);
        double total = Vector.Sum(mass),
            perTotal = 1 / total;
        foreach (ref Lanes share in shares)
            share *= perTotal;
        for (int v = 0; v < risks.Length; v++)
        {
            ReadOnlySpan<Lanes> cumulative = CumulativeOf(_varying[v]);
            Lanes moment = default;
            for (int i = 0; i < cumulative.Length; i++)
                moment = MulAdd(shares[i], cumulative[i], moment);
            byLogRisks[v] = -risks[v] * Vector.Sum(moment);
        }
        return peak + Math.Log(total);
    }

    /// <summary>Gathers the gradient of weight × the log at some risks, given the shares there.</summary>
    public void Gather(double weight, ReadOnlySpan<double> risks, ReadOnlySpan<Lanes> shares)
    {
        Span<Node> nodes = _nodes.Span;
        for (int i = 0; i < nodes.Length; i++)
            nodes[i].Gathered += weight * shares[i];
        for (int v = 0; v < risks.Length; v++)
        {
            Span<Lanes> byCumulative = _byCumulative.Span.Slice(v * nodes.Length, nodes.Length);
            for (int i = 0; i < byCumulative.Length; i++)
                byCumulative[i] -= weight * risks[v] * shares[i];
        }
    }

    /// <summary>What was gathered, as a derivative in the log of the stretch.</summary>
    public double ByLogStretch()
    {
        Lanes sum = default;
        foreach (ref Node node in _nodes.Span)
            sum -= node.Gathered * (Lanes.One + _move.DensityElasticity(node.U));
        return Vector.Sum(sum);
    }

    public void AddGradientTo(Span<double> gradient)
    {
        Span<Node> nodes = _nodes.Span;
        Span<HazardValue> byHazard = _byHazard.Reserve(nodes.Length);
        for (int j = 0; j < _terms.Length; j++)
        {
            ((CauseHazard hazard, int k), int v) = (_terms[j], Array.IndexOf(_varying, j));
            if (k == 0)
                byHazard.Clear();
            for (int i = 0; i < nodes.Length; i++)
            {
                HazardValue byPart = new(default, v < 0 ? -nodes[i].Gathered : _byCumulative.Span[v * nodes.Length + i]);
                if (hazard.HasClasses)
                    hazard.GatherWithin(k, _t.Span[i], byPart, ref byHazard[i]);
                else
                    byHazard[i] = byPart;
            }
            if (k == hazard.Risks.Length - 1)
                hazard.Gather(new(_t.Span), byHazard);
        }
        foreach (ref Node node in nodes)
            _move.GatherDensity(node.Gathered, node.U, node.LogU);
        _mortality.AddGradientTo(gradient);
        _move.AddGradientTo(gradient[_moveSlot..]);
    }

    private LinearPredictor RiskOf(int term) => _terms[term].Hazard.Risks[_terms[term].Class];

    private Span<Lanes> CumulativeOf(int term) => _cumulative.Span.Slice(term * Length, Length);

    /// <summary>Evaluates the nodes. True if what lies beyond the last is negligible.</summary>
    private bool ReachesNegligible(double stretch)
    {
        Span<Node> nodes = _nodes.Reserve(_rule.Vectors);
        Span<Lanes> t = _t.Reserve(nodes.Length);
        (double perStretch, Lanes logStretch) = (1 / stretch, All(stretch == 1 ? 0 : Math.Log(stretch)));
        for (int i = 0; i < nodes.Length; i++)
        {
            ref Node node = ref nodes[i];
            (Lanes distance, Lanes logDistance, Lanes logWeight) = _rule.At(i);
            (t[i], node.U) = (distance + All(_earliestT), perStretch * (distance + All(_earliestU)));
            node.LogU = _earliestU > 0 ? Log(node.U) : logDistance - logStretch;
            node.LogWeight = _move.LogDensity(node.U, node.LogU) + logWeight - logStretch;
            (node.Gathered, node.LeastCumulative) = (default, default);
        }
        _cumulative.Reserve(_terms.Length * nodes.Length);
        double leastAtEnd = 0;
        for (int j = 0; j < _terms.Length; j++)
        {
            ((CauseHazard hazard, int k), LinearPredictor risk) = (_terms[j], RiskOf(j));
            ReadOnlySpan<HazardValue> values = k == 0 ? hazard.Evaluate(new(t)) : hazard.Values;
            Span<Lanes> cumulative = CumulativeOf(j);
            double lowest = risk.Varies ? Math.Exp(risk.Lowest) : 1;
            for (int i = 0; i < nodes.Length; i++)
            {
                cumulative[i] = hazard.Within(k, t[i], values[i]).Cumulative;
                if (risk.Varies)
                    nodes[i].LeastCumulative += lowest * cumulative[i];
                else
                    nodes[i].LogWeight -= cumulative[i];
            }
            leastAtEnd += lowest * cumulative[^1][Lanes.Count - 1];
        }
        Lanes peaks = All(double.NegativeInfinity),
            logTerm = default;
        foreach (ref Node node in nodes)
            peaks = Vector.MaxNative(peaks, logTerm = node.LogWeight - node.LeastCumulative);
        // Where the density of leaving may yet rise, only survival bounds what is left.
        double left = nodes[^1].U[Lanes.Count - 1] < _move.LatestPeak ? -leastAtEnd : logTerm[Lanes.Count - 1];
        return !(left > Largest(peaks) - NegligibleLog);
    }

    private struct Node
    {
        public Lanes U,
            LogU,
            Gathered;

        /// <summary>The log of the quadrature weight, the density of leaving, and survival from the terms that do not vary.</summary>
        public Lanes LogWeight;

        /// <summary>Σ r Λ over the other terms, at their lowest risks.</summary>
        public Lanes LeastCumulative;
    }
}
