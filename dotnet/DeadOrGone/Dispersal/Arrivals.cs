using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal;

/// <summary>log ∫ g(y) S(y)^risk dy over the ages at which an immigrant can arrive: the chance of living to be seen.</summary>
internal sealed class Arrivals(DispersalSettings settings, Hazard hazard, LeavingAge natal)
{
    private const double NegligibleLog = 27;
    private static readonly Quadrature Rule = Quadrature.HalfLine;
    private readonly Node[] _nodes = new Node[Rule.Nodes.Length / Lanes.Count];
    private int _count;
    private double _risk, _logMass, _meanCumulative;
    private double _pendingWeight;

    /// <summary>Lays nodes that suit the current parameters, as far out as the lowest risk needs.</summary>
    public void Prepare(double lowestRisk)
    {
        GammaTail gamma = natal.Gamma;
        double head = settings.EarliestArrival - settings.MinDispersalAge, start = settings.EarliestArrival - settings.StartAge;
        double scale = Math.Min(hazard.LongestQuadratureScale,
            2.5 * Math.Sqrt(Math.Max(gamma.Shape, 1)) / (gamma.Rate + 3 / hazard.Form.TimeScale));
        double logScale = Math.Log(scale), peak = double.NegativeInfinity;
        (_count, _risk, _pendingWeight) = (0, double.NaN, 0);
        for (int k = Quadrature.HalfLineFirstNode(head > 0 ? 1 : gamma.Shape); k + Lanes.Count <= Rule.Nodes.Length; k += Lanes.Count)
        {
            ref Node node = ref _nodes[_count++];
            Lanes past = scale * new Lanes(Rule.Nodes, k);
            (node.T, node.U) = (past + All(start), past + All(head));
            node.LogU = head > 0 ? Vector.Log(node.U) : new Lanes(Rule.LogNodes, k) + All(logScale);
            node.LogWeight = gamma.LogDensity(node.U, node.LogU) + new Lanes(Rule.LogWeights, k) + All(logScale);
            node.Cumulative = hazard.Evaluate(node.T).Cumulative;
            node.Gathered = node.GatheredRisk = default;
            Lanes logTerm = node.LogWeight - lowestRisk * node.Cumulative;
            peak = double.MaxNative(peak, Largest(logTerm));
            if (!(logTerm[Lanes.Count - 1] > peak - NegligibleLog)) break;
        }
    }

    /// <summary>The log integral for each lane's risk. Gathers the gradient of weight × that, and gives it in the log risk.</summary>
    public Lanes LogMass(Lanes risk, Lanes weight, out Lanes byLogRisk)
    {
        if (Vector.EqualsAll(risk, All(_risk)))
        {
            _pendingWeight += Vector.Sum(weight);
            byLogRisk = -_risk * _meanCumulative * weight;
            return All(_logMass);
        }
        Span<double> logMass = stackalloc double[Lanes.Count], slope = stackalloc double[Lanes.Count];
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            if (risk[lane] != _risk) Integrate(risk[lane]);
            _pendingWeight += weight[lane];
            (logMass[lane], slope[lane]) = (_logMass, -_risk * _meanCumulative);
        }
        byLogRisk = weight * new Lanes(slope);
        return new Lanes(logMass);
    }

    /// <summary>Hands the gathered gradient to the hazard and the gamma.</summary>
    public void Finish()
    {
        SpreadPendingWeight();
        foreach (ref Node node in _nodes.AsSpan(0, _count))
        {
            hazard.Evaluate(node.T);
            hazard.Gather(default, -node.GatheredRisk);
            natal.Gamma.LogDensity(node.U, node.LogU);
            natal.GatherLogDensity(node.Gathered);
        }
    }

    private void Integrate(double risk)
    {
        SpreadPendingWeight();
        Span<Node> nodes = _nodes.AsSpan(0, _count);
        Lanes peaks = All(double.NegativeInfinity), mass = default, moment = default;
        foreach (ref Node node in nodes) peaks = Vector.MaxNative(peaks, node.LogWeight - risk * node.Cumulative);
        double peak = Largest(peaks);
        foreach (ref Node node in nodes)
        {
            // Cut to 0, since even 1e-304 of a far node's huge cumulative hazard could count.
            Lanes log = node.LogWeight - risk * node.Cumulative - All(peak);
            node.Share = Vector.ConditionalSelect(Vector.LessThan(log, All(-100)), Lanes.Zero, Exp(log));
            mass += node.Share;
            moment += node.Share * node.Cumulative;
        }
        double total = Vector.Sum(mass);
        foreach (ref Node node in nodes) node.Share *= 1 / total;
        (_risk, _logMass, _meanCumulative) = (risk, peak + Math.Log(total), Vector.Sum(moment) / total);
    }

    private void SpreadPendingWeight()
    {
        if (_pendingWeight == 0) return;
        foreach (ref Node node in _nodes.AsSpan(0, _count))
        {
            node.Gathered += _pendingWeight * node.Share;
            node.GatheredRisk += _pendingWeight * _risk * node.Share;
        }
        _pendingWeight = 0;
    }

    private struct Node
    {
        public Lanes T, U, LogU, LogWeight, Cumulative, Share, Gathered, GatheredRisk;
    }
}
