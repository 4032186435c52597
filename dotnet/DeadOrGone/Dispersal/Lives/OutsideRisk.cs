using DeadOrGone.Numerics;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>The factor on the hazard of death of an animal that has left its birthplace.</summary>
/// <param name="slot">Where it is in θ, or −1 if it is known.</param>
internal sealed class OutsideRisk(int slot, double known, Mortality mortality)
{
    private readonly Scratch<Lanes> _logSurvival = new();
    private double _factor = known;
    private Lanes _byLogFactor;

    /// <summary>Takes new parameters and clears the gradient.</summary>
    public void Assign(ReadOnlySpan<double> theta) =>
        (_factor, _byLogFactor) = (slot < 0 ? _factor : theta[slot], default);

    /// <summary>Rescales curves that so far hold only death at home.</summary>
    public void Apply(Ages ages, Span<LifeValue> values)
    {
        Span<Lanes> logSurvival = _logSurvival.Reserve(values.Length);
        foreach (int at in ages.Away)
        {
            logSurvival[at] = values[at].LogPresent *= _factor;
            values[at].Dying *= _factor;
            foreach (CauseHazard hazard in mortality.IsByCause ? mortality.Hazards : [])
                mortality.DyingOf(hazard.Index)[at] *= _factor;
        }
    }

    /// <summary>Turns derivatives in the rescaled curves into those in the curves at home.</summary>
    public void Gather(Ages ages, ReadOnlySpan<LifeValue> values, Span<LifeValue> adjoints)
    {
        foreach (int at in ages.Away)
        {
            _byLogFactor += adjoints[at].LogPresent * _logSurvival.Span[at] + adjoints[at].Dying * values[at].Dying;
            adjoints[at].LogPresent *= _factor;
            adjoints[at].Dying *= _factor;
            foreach (CauseHazard hazard in mortality.IsByCause ? mortality.Hazards : [])
            {
                _byLogFactor += mortality.ByDyingOf(hazard.Index)[at] * mortality.DyingOf(hazard.Index)[at];
                mortality.ByDyingOf(hazard.Index)[at] *= _factor;
            }
        }
    }

    public void AddGradientTo(Span<double> gradient)
    {
        if (slot >= 0)
            gradient[slot] += Vector.Sum(_byLogFactor) / _factor;
    }
}
