using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Lives;

/// <summary><see cref="SurvivorArrivals"/> where each animal has its own hazard or age at leaving, and so its own integral.</summary>
internal sealed class VaryingArrivals : IArrivals
{
    private readonly AgeAtLeaving _natal,
        _ownNatal;
    private readonly SurvivorArrivals _integral;
    private readonly LinearPredictors _traits;
    private readonly int[] _slots;

    /// <summary>The hazard's parameters, then the gamma's: those of the sex, those of one animal, and derivatives in each.</summary>
    private readonly double[] _theta,
        _own,
        _gradient,
        _massByOwn;
    private double _risk,
        _logMass,
        _massByLogRisk;
    private bool _hasGradient;

    public VaryingArrivals(LifeSettings settings, AgeAtLeaving natal, int hazardSlot, LinearPredictors traits)
    {
        int count = new Hazard(settings.Hazard).Parameters.Count;
        (_natal, _ownNatal, _traits) = (natal, new AgeAtLeaving(count), traits);
        _integral = new SurvivorArrivals(settings, _ownNatal, 0);
        _slots = [.. Enumerable.Range(hazardSlot, count), natal.Slot, natal.Slot + 1];
        (_theta, _own, _gradient, _massByOwn) = (
            new double[count + 2],
            new double[count + 2],
            new double[count + 2],
            new double[count + 2]
        );
    }

    public bool Assign(ReadOnlySpan<double> theta, LogRisks range)
    {
        for (int k = 0; k < _slots.Length; k++)
            (_theta[k], _gradient[k]) = (theta[_slots[k]], 0);
        _risk = double.NaN;
        return true;
    }

    public Lanes LogDensity(in Arrival at)
    {
        Span<double> logMasses = stackalloc double[Lanes.Count];
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            Integrate(at, lane, withGradient: false);
            logMasses[lane] = _logMass;
        }
        (Lanes u, Lanes logStretch) = Shrunk(at);
        return _natal.Gamma.LogDensity(u, at.LogU - logStretch)
            - logStretch
            - at.Risk * at.Cumulative
            - new Lanes(logMasses);
    }

    public (Lanes ByCumulative, Lanes ByLogRisk) Gather(in Arrival at, Lanes weight)
    {
        (Lanes u, Lanes logStretch) = Shrunk(at);
        _natal.GatherDensity(weight, u, at.LogU - logStretch);
        _traits.TimeToLeaving?.Gradient[at.Row] += weight * (_theta[^1] * u - All(_theta[^2]));
        Span<double> byLogRisk = stackalloc double[Lanes.Count];
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            if (weight[lane] != 0)
                Integrate(at, lane, withGradient: true);
            byLogRisk[lane] = weight[lane] == 0 ? 0 : -weight[lane] * _massByLogRisk;
            for (int k = 0; weight[lane] != 0 && k < _own.Length; k++)
            {
                double byOwn = -weight[lane] * _massByOwn[k];
                LinearPredictor? modifier = ModifierOf(k);
                _gradient[k] += modifier?.Multiplies == true ? byOwn * _own[k] / _theta[k] : byOwn;
                if (modifier is not null)
                    Flat(modifier.Gradient)[at.Row * Lanes.Count + lane] +=
                        (k == _own.Length - 1 ? -byOwn : byOwn) * (modifier.Multiplies ? _own[k] : 1);
            }
        }
        Lanes byCumulative = -weight * at.Risk;
        return (byCumulative, byCumulative * at.Cumulative + new Lanes(byLogRisk));
    }

    public void AddGradientTo(Span<double> gradient)
    {
        for (int k = 0; k < _slots.Length; k++)
            gradient[_slots[k]] += _gradient[k];
    }

    private LinearPredictor? ModifierOf(int k) =>
        k == _own.Length - 1 ? _traits.TimeToLeaving
        : k == _own.Length - 2 ? null
        : _traits.HazardParameters?[k];

    private (Lanes U, Lanes LogStretch) Shrunk(in Arrival at) =>
        _traits.TimeToLeaving is { } stretch
            ? (at.U / stretch.Factors[at.Row], stretch.Values[at.Row])
            : (at.U, default);

    /// <summary>Sets the integral for one animal, unless the last one had the same parameters.</summary>
    private void Integrate(in Arrival at, int lane, bool withGradient)
    {
        bool isKnown = at.Risk[lane] == _risk && (_hasGradient || !withGradient);
        for (int k = 0; k < _own.Length; k++)
        {
            double value =
                ModifierOf(k) is not { } modifier ? _theta[k]
                : k == _own.Length - 1 ? _theta[k] / modifier.Factors[at.Row][lane]
                : modifier.Apply(_theta[k], at.Row)[lane];
            (isKnown, _own[k]) = (isKnown && value == _own[k], value);
        }
        if (isKnown)
            return;
        (_risk, _hasGradient, _logMass, _massByLogRisk) = (at.Risk[lane], withGradient, double.NaN, double.NaN);
        if (!_ownNatal.Assign(_own) || !_integral.Assign(_own, new(Math.Log(_risk), Math.Log(_risk))))
            return;
        (Lanes logMass, Lanes byLogRisk) = _integral.Normalise(All(_risk), Spread(1));
        (_logMass, _massByLogRisk) = (logMass[0], byLogRisk[0]);
        if (!withGradient)
            return;
        Array.Clear(_massByOwn);
        _integral.AddGradientTo(_massByOwn);
    }
}
