using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>
/// Immigrants leave their birthplace as natives do, and only those that live so long are ever seen: the density is
/// g(y) S(y)^risk over its integral across the ages at which one can arrive.
/// </summary>
internal sealed class SurvivorArrivals : IArrivals
{
    private const double NegligibleLog = 27;
    private readonly LifeSettings _settings;
    private readonly AgeAtLeaving _leaving;
    private readonly GammaTail _natal;
    private readonly int _hazardSlot;
    private readonly Hazard _hazard;
    private readonly HalfLineNodes _rule;
    private readonly Scratch<Node> _nodes = new();
    private readonly Scratch<HazardValue> _byHazard = new();
    private readonly Scratch<Lanes> _shares = new(),
        _sharesAtNodes = new();
    private readonly RiskPolynomial _polynomial = new();
    private int _integrals,
        _knownRisks;
    private bool _interpolates;
    private double _risk,
        _logMass,
        _logMassByLogRisk,
        _pendingWeight;

    public SurvivorArrivals(LifeSettings settings, AgeAtLeaving natal, int hazardSlot)
    {
        (_settings, _leaving, _natal, _hazardSlot) = (settings, natal, natal.Gamma, hazardSlot);
        _hazard = new Hazard(settings.Hazard);
        _rule = new HalfLineNodes(_hazard);
    }

    /// <summary>Lays nodes that suit the parameters, as far out as the lowest risk needs. False if none reach so far.</summary>
    public bool Assign(ReadOnlySpan<double> theta, LogRisks range)
    {
        _hazard.Assign(theta[_hazardSlot..]);
        double head = _settings.EarliestArrival - _settings.MinDispersalAge;
        double gammaScale = 2.5 * Math.Sqrt(Math.Max(_natal.Shape, 1)) / (_natal.Rate + 3 / _hazard.Form.TimeScale);
        _rule.Lay(
            _settings.EarliestArrival - _settings.StartAge,
            Math.Min(_hazard.LongestQuadratureScale, gammaScale),
            head > 0 ? 1 : _natal.Shape
        );
        while (!ReachesNegligible(head, Math.Exp(range.Lowest)))
        {
            if (!_rule.Extend())
                return false;
        }
        (_risk, _pendingWeight, _integrals, _interpolates) = (double.NaN, 0, 0, false);
        _polynomial.Span(range);
        _byHazard.Reserve(_nodes.Span.Length).Clear();
        return true;
    }

    public Lanes LogDensity(in Arrival at) =>
        _natal.LogDensity(at.U, at.LogU) - at.Risk * at.Cumulative - Normalise(at.Risk, default).LogMass;

    public (Lanes ByCumulative, Lanes ByLogRisk) Gather(in Arrival at, Lanes weight)
    {
        _leaving.GatherDensity(weight, at.U, at.LogU);
        Lanes byCumulative = -weight * at.Risk;
        return (byCumulative, byCumulative * at.Cumulative - weight * Normalise(at.Risk, -weight).ByLogRisk);
    }

    public void AddGradientTo(Span<double> gradient)
    {
        SpreadPendingWeight();
        for (int node = 0, count = _nodes.Span.Length; _interpolates && node < _polynomial.Nodes; node++)
            Spread(
                _polynomial.WeightAt(node),
                _polynomial.RiskAt(node),
                _sharesAtNodes.Span.Slice(node * count, count)
            );
        _hazard.Gather(_byHazard.Span);
        _hazard.AddGradientTo(gradient[_hazardSlot..]);
        Lanes byShape = default,
            byRate = default;
        foreach (ref Node node in _nodes.Span)
        {
            byShape += node.Gathered * (node.LogU + All(_natal.ShapeScoreOffset));
            byRate += node.Gathered * (All(_natal.Shape / _natal.Rate) - node.U);
        }
        gradient[_leaving.Slot] += Vector.Sum(byShape);
        gradient[_leaving.Slot + 1] += Vector.Sum(byRate);
    }

    /// <summary>The log of the integral at each risk. Gathers the gradient of weight × that.</summary>
    public (Lanes LogMass, Lanes ByLogRisk) Normalise(Lanes risk, Lanes weight)
    {
        if (!_interpolates && _knownRisks > _polynomial.Nodes)
            Interpolate();
        if (_interpolates)
            return _polynomial.At(risk, weight);
        if (Vector.EqualsAll(risk, All(risk[0])))
        {
            Integrate(risk[0], Vector.Sum(weight));
            return (All(_logMass), All(_logMassByLogRisk));
        }
        Span<Lanes> results = stackalloc Lanes[2];
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            Integrate(risk[lane], weight[lane]);
            (Flat(results)[lane], Flat(results)[Lanes.Count + lane]) = (_logMass, _logMassByLogRisk);
        }
        return (results[0], results[1]);
    }

    /// <summary>Worth its cost once as many different risks have been met, at any parameters, as the polynomial needs nodes.</summary>
    private void Interpolate()
    {
        Span<Lanes> shares = _sharesAtNodes.Reserve(_polynomial.Nodes * _nodes.Span.Length);
        SpreadPendingWeight();
        for (int node = 0; node < _polynomial.Nodes; node++)
        {
            Integrate(_polynomial.RiskAt(node));
            _shares.Span.CopyTo(shares[(node * _nodes.Span.Length)..]);
            _polynomial.Set(node, _logMass, _logMassByLogRisk);
        }
        _interpolates = true;
    }

    private void Integrate(double risk, double weight)
    {
        if (risk != _risk)
        {
            SpreadPendingWeight();
            Integrate(risk);
            _knownRisks = Math.Max(_knownRisks, ++_integrals);
        }
        _pendingWeight += weight;
    }

    private bool ReachesNegligible(double head, double lowestRisk)
    {
        ReadOnlySpan<HazardValue> values = _rule.Values;
        Span<Node> nodes = _nodes.Reserve(values.Length);
        Lanes peaks = All(double.NegativeInfinity),
            logTerm = default;
        for (int i = 0; i < nodes.Length; i++)
        {
            ref Node node = ref nodes[i];
            node.U = _rule.Distance(i) + All(head);
            node.LogU = head > 0 ? Log(node.U) : _rule.LogDistance(i);
            node.LogWeight = _natal.LogDensity(node.U, node.LogU) + _rule.LogWeight(i);
            (node.Cumulative, node.Gathered) = (values[i].Cumulative, default);
            logTerm = node.LogWeight - lowestRisk * node.Cumulative;
            peaks = Vector.MaxNative(peaks, logTerm);
        }
        // Before the gamma's mean its density may yet rise, and only survival bounds what is left.
        int last = Lanes.Count - 1;
        double left =
            nodes[^1].U[last] * _natal.Rate < _natal.Shape ? -lowestRisk * nodes[^1].Cumulative[last] : logTerm[last];
        return !(left > Largest(peaks) - NegligibleLog);
    }

    private void Integrate(double risk)
    {
        Span<Node> nodes = _nodes.Span;
        Lanes peaks = All(double.NegativeInfinity),
            mass = default,
            moment = default;
        foreach (ref Node node in nodes)
            peaks = Vector.MaxNative(peaks, node.LogWeight - risk * node.Cumulative);
        double peak = Largest(peaks);
        Span<Lanes> shares = _shares.Reserve(nodes.Length);
        for (int i = 0; i < nodes.Length; i++)
        {
            // Cut to 0, since even a tiny share of a far node's huge cumulative hazard could count.
            shares[i] = ExpAbove(nodes[i].LogWeight - risk * nodes[i].Cumulative - All(peak), -100);
            mass += shares[i];
            moment += shares[i] * nodes[i].Cumulative;
        }
        double total = Vector.Sum(mass),
            perTotal = 1 / total;
        foreach (ref Lanes share in shares)
            share *= perTotal;
        (_risk, _logMassByLogRisk) = (risk, -risk * Vector.Sum(moment) * perTotal);
        _logMass = peak + Math.Log(total);
    }

    private void SpreadPendingWeight()
    {
        if (_pendingWeight != 0)
            Spread(_pendingWeight, _risk, _shares.Span);
        _pendingWeight = 0;
    }

    private void Spread(double weight, double risk, ReadOnlySpan<Lanes> shares)
    {
        Span<Node> nodes = _nodes.Span;
        Span<HazardValue> byHazard = _byHazard.Span;
        for (int i = 0; i < nodes.Length; i++)
        {
            nodes[i].Gathered += weight * shares[i];
            byHazard[i].Cumulative -= weight * risk * shares[i];
        }
    }

    private struct Node
    {
        public Lanes U,
            LogU,
            LogWeight,
            Cumulative,
            Gathered;
    }
}
