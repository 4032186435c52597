using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Lives;

/// <summary><see cref="SurvivorArrivals"/> where each animal has its own hazard or age at leaving, and so its own nodes.</summary>
/// <param name="stretch">Multiplies each animal's time to leaving.</param>
internal sealed class VaryingArrivals(ArrivalIntegral integral, AgeAtLeaving natal, LinearPredictor? stretch) : IArrivals
{
    private readonly Scratch<Lanes> _shares = new();

    /// <summary>For each of the integral's slots, the sex's value and the gradient gathered in it.</summary>
    private readonly double[] _theta = new double[integral.Slots.Length],
        _gradient = new double[integral.Slots.Length];

    /// <summary>The last animal's θ and risks, and the derivatives of its log integral in them.</summary>
    private readonly double[] _own = new double[integral.Slots.Max(each => each.Slot) + 1],
        _byOwn = new double[integral.Slots.Max(each => each.Slot) + 1],
        _risks = new double[integral.Risks.Length],
        _byLogRisks = new double[integral.Risks.Length];
    private double _stretch,
        _logMass,
        _byLogStretch;
    private bool _hasGradient;

    public bool NeedsSurvival => true;

    public bool Assign(ReadOnlySpan<double> theta)
    {
        for (int k = 0; k < _theta.Length; k++)
            (_theta[k], _gradient[k]) = (theta[integral.Slots[k].Slot], 0);
        _stretch = double.NaN;
        return true;
    }

    public Lanes LogDensity(in Arrival at)
    {
        Span<double> logMasses = stackalloc double[Lanes.Count];
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            Integrate(at.Row, lane, withGradient: false);
            logMasses[lane] = _logMass;
        }
        return natal.LogDensity(at) - new Lanes(logMasses);
    }

    public void Gather(in Arrival at, Lanes weight)
    {
        natal.GatherDensity(at, weight);
        for (int lane = 0, place = at.Row * Lanes.Count; lane < Lanes.Count; lane++, place++)
        {
            if (weight[lane] == 0)
                continue;
            Integrate(at.Row, lane, withGradient: true);
            for (int v = 0; v < _risks.Length; v++)
                Flat(integral.Risks[v].Gradient)[place] -= weight[lane] * _byLogRisks[v];
            if (stretch is not null)
                Flat(stretch.Gradient)[place] -= weight[lane] * _byLogStretch;
            for (int k = 0; k < _theta.Length; k++)
            {
                (int slot, LinearPredictor? predictor) = integral.Slots[k];
                double byOwn = -weight[lane] * _byOwn[slot];
                _gradient[k] += predictor?.Gather(_theta[k], at.Row, Vector.WithElement(Lanes.Zero, lane, byOwn))[lane] ?? byOwn;
            }
        }
    }

    public void AddGradientTo(Span<double> gradient)
    {
        for (int k = 0; k < _gradient.Length; k++)
            gradient[integral.Slots[k].Slot] += _gradient[k];
    }

    /// <summary>Sets the integral for one animal, unless the last one had the same parameters.</summary>
    private void Integrate(int row, int lane, bool withGradient)
    {
        bool isKnown = _hasGradient || !withGradient;
        void Set(ref double known, double value) => (isKnown, known) = (isKnown && known == value, value);
        Set(ref _stretch, stretch?.Factors[row][lane] ?? 1);
        for (int v = 0; v < _risks.Length; v++)
            Set(ref _risks[v], integral.Risks[v].Factors[row][lane]);
        for (int k = 0; k < _theta.Length; k++)
            Set(ref _own[integral.Slots[k].Slot], integral.Slots[k].Predictor?.Apply(_theta[k], row)[lane] ?? _theta[k]);
        if (isKnown)
            return;
        (_hasGradient, _logMass) = (withGradient, double.NaN);
        if (!integral.Assign(_own, _stretch))
            return;
        _logMass = integral.LogAt(_risks, _shares.Reserve(integral.Length), _byLogRisks);
        if (!withGradient)
            return;
        Array.Clear(_byOwn);
        integral.Gather(1, _risks, _shares.Span);
        integral.AddGradientTo(_byOwn);
        _byLogStretch = stretch is null ? 0 : integral.ByLogStretch();
    }
}
