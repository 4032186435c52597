using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal;

/// <summary>
/// ∫ g(y) S(y)^risk dy over the ages at which an immigrant can arrive: the chance of living to be seen.
/// It gathers the gradient of a weighted sum of such integrals' logs.
/// </summary>
internal sealed class Arrivals
{
    private const double NegligibleLog = 27;
    private readonly DispersalSettings _settings;
    private readonly GammaTail _natal;
    private readonly Hazard _hazard;
    private readonly HalfLineNodes _rule;
    private readonly Scratch<Node> _nodes = new();
    private readonly Scratch<HazardValue> _byHazard = new();
    private double _risk,
        _pendingWeight;

    public Arrivals(DispersalSettings settings, GammaTail natal)
    {
        (_settings, _natal, _hazard) = (settings, natal, new Hazard(settings.Hazard));
        _rule = new HalfLineNodes(_hazard);
    }

    public double LogMass { get; private set; }

    public double LogMassByLogRisk { get; private set; }

    /// <summary>Lays nodes that suit the parameters, as far out as the lowest risk needs. False if none reach so far.</summary>
    public bool Assign(ReadOnlySpan<double> hazardTheta, double lowestRisk)
    {
        _hazard.Assign(hazardTheta);
        double head = _settings.EarliestArrival - _settings.MinDispersalAge;
        double gammaScale = 2.5 * Math.Sqrt(Math.Max(_natal.Shape, 1)) / (_natal.Rate + 3 / _hazard.Form.TimeScale);
        _rule.Lay(
            _settings.EarliestArrival - _settings.StartAge,
            Math.Min(_hazard.LongestQuadratureScale, gammaScale),
            head > 0 ? 1 : _natal.Shape
        );
        while (!ReachesNegligible(head, lowestRisk))
        {
            if (!_rule.Extend())
                return false;
        }
        (_risk, _pendingWeight) = (double.NaN, 0);
        _byHazard.Reserve(_nodes.Span.Length).Clear();
        return true;
    }

    /// <summary>Sets the results for this risk, and gathers the gradient of weight × the log mass.</summary>
    public void Integrate(double risk, double weight)
    {
        if (risk != _risk)
        {
            SpreadPendingWeight();
            Integrate(risk);
        }
        _pendingWeight += weight;
    }

    public void AddGradientTo(Span<double> hazardGradient, Span<double> gammaGradient)
    {
        SpreadPendingWeight();
        _hazard.Gather(_byHazard.Span);
        _hazard.AddGradientTo(hazardGradient);
        Lanes byShape = default,
            byRate = default;
        foreach (ref Node node in _nodes.Span)
        {
            byShape += node.Gathered * (node.LogU + All(_natal.ShapeScoreOffset));
            byRate += node.Gathered * (All(_natal.Shape / _natal.Rate) - node.U);
        }
        gammaGradient[0] += Vector.Sum(byShape);
        gammaGradient[1] += Vector.Sum(byRate);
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
        foreach (ref Node node in nodes)
        {
            // Cut to 0, since even a tiny share of a far node's huge cumulative hazard could count.
            Lanes log = node.LogWeight - risk * node.Cumulative - All(peak);
            node.Share = Vector.ConditionalSelect(Vector.LessThan(log, All(-100)), Lanes.Zero, Exp(log));
            mass += node.Share;
            moment += node.Share * node.Cumulative;
        }
        double total = Vector.Sum(mass),
            perTotal = 1 / total;
        foreach (ref Node node in nodes)
            node.Share *= perTotal;
        (_risk, LogMassByLogRisk) = (risk, -risk * Vector.Sum(moment) * perTotal);
        LogMass = peak + Math.Log(total);
    }

    private void SpreadPendingWeight()
    {
        if (_pendingWeight == 0)
            return;
        Span<Node> nodes = _nodes.Span;
        Span<HazardValue> byHazard = _byHazard.Span;
        for (int i = 0; i < nodes.Length; i++)
        {
            nodes[i].Gathered += _pendingWeight * nodes[i].Share;
            byHazard[i].Cumulative -= _pendingWeight * _risk * nodes[i].Share;
        }
        _pendingWeight = 0;
    }

    private struct Node
    {
        public Lanes U,
            LogU,
            LogWeight,
            Cumulative,
            Share,
            Gathered;
    }
}
