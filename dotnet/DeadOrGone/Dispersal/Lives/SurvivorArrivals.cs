using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>
/// Immigrants leave their birthplace as natives do, and only those that live so long are ever seen: the density is
/// g(y) S(y) over its <see cref="ArrivalIntegral"/>. Here covariates only multiply hazards, so all animals share the nodes.
/// </summary>
internal sealed class SurvivorArrivals(ArrivalIntegral integral, AgeAtLeaving natal) : IArrivals
{
    private readonly Scratch<Lanes> _shares = new(),
        _sharesAtNodes = new();
    private readonly RiskPolynomial _polynomial = new();

    /// <summary>The risks last integrated, and the log integral's derivatives in their logs.</summary>
    private readonly double[] _risks = new double[integral.Risks.Length],
        _byLogRisks = new double[integral.Risks.Length];
    private int _integrals,
        _knownRisks;
    private bool _interpolates;
    private double _logMass,
        _pendingWeight;

    public bool NeedsSurvival => true;

    public bool Assign(ReadOnlySpan<double> theta)
    {
        (_logMass, _pendingWeight, _integrals, _interpolates) = (double.NaN, 0, 0, false);
        if (integral.Risks is [LinearPredictor only])
            _polynomial.Span(only.Lowest, only.Highest);
        return integral.Assign(theta);
    }

    public Lanes LogDensity(in Arrival at) => natal.LogDensity(at) - LogMass(at.Row, default);

    public void Gather(in Arrival at, Lanes weight)
    {
        natal.GatherDensity(at, weight);
        LogMass(at.Row, -weight);
    }

    public void AddGradientTo(Span<double> gradient)
    {
        GatherPendingWeight();
        for (int node = 0, count = integral.Length; _interpolates && node < _polynomial.Nodes; node++)
            integral.Gather(_polynomial.WeightAt(node), [_polynomial.RiskAt(node)], _sharesAtNodes.Span.Slice(node * count, count));
        integral.AddGradientTo(gradient);
    }

    /// <summary>The log of each lane's integral. Gathers the gradient of weight × that.</summary>
    private Lanes LogMass(int row, Lanes weight)
    {
        LinearPredictor[] risks = integral.Risks;
        if (!_interpolates && risks.Length == 1 && _knownRisks > _polynomial.Nodes)
            Interpolate();
        if (_interpolates)
        {
            (Lanes value, Lanes slope) = _polynomial.At(risks[0].Values[row], weight);
            risks[0].Gradient[row] += weight * slope;
            return value;
        }
        if (risks.Length == 0)
            return All(Integrate(row, 0, Vector.Sum(weight)));
        Span<double> logs = stackalloc double[Lanes.Count];
        for (int lane = 0; lane < Lanes.Count; lane++)
            logs[lane] = Integrate(row, lane, weight[lane]);
        return new(logs);
    }

    /// <summary>Worth its cost once as many different risks have been met, at any parameters, as the polynomial needs nodes.</summary>
    private void Interpolate()
    {
        Span<Lanes> shares = _sharesAtNodes.Reserve(_polynomial.Nodes * integral.Length);
        GatherPendingWeight();
        for (int node = 0, count = integral.Length; node < _polynomial.Nodes; node++)
        {
            double log = integral.LogAt([_polynomial.RiskAt(node)], shares.Slice(node * count, count), _byLogRisks);
            _polynomial.Set(node, log, _byLogRisks[0]);
        }
        _interpolates = true;
    }

    /// <summary>One lane's log integral. Neighbours often have the same risks, and then share the work.</summary>
    private double Integrate(int row, int lane, double weight)
    {
        LinearPredictor[] risks = integral.Risks;
        bool isKnown = !double.IsNaN(_logMass);
        for (int v = 0; v < risks.Length; v++)
            isKnown &= _risks[v] == risks[v].Factors[row][lane];
        if (!isKnown)
        {
            GatherPendingWeight();
            for (int v = 0; v < risks.Length; v++)
                _risks[v] = risks[v].Factors[row][lane];
            _logMass = integral.LogAt(_risks, _shares.Reserve(integral.Length), _byLogRisks);
            _knownRisks = Math.Max(_knownRisks, ++_integrals);
        }
        _pendingWeight += weight;
        for (int v = 0; weight != 0 && v < risks.Length; v++)
            Flat(risks[v].Gradient)[row * Lanes.Count + lane] += weight * _byLogRisks[v];
        return _logMass;
    }

    private void GatherPendingWeight()
    {
        if (_pendingWeight != 0)
            integral.Gather(_pendingWeight, _risks, _shares.Span);
        _pendingWeight = 0;
    }
}
