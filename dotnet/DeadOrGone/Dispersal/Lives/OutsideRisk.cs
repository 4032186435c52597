using DeadOrGone.Hazards;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>The factor on the hazard of death of an animal that has left its birthplace.</summary>
/// <param name="slot">Where it is in θ, or −1 if it is known.</param>
internal sealed class OutsideRisk(int slot, double known)
{
    private double _factor = known;
    private Lanes _byFactor;

    /// <summary>Takes new parameters and clears the gradient.</summary>
    public void Assign(ReadOnlySpan<double> theta) =>
        (_factor, _byFactor) = (slot < 0 ? _factor : theta[slot], default);

    /// <summary>Rescales curves that so far hold only death at home.</summary>
    public void Apply(Ages ages, Span<LifeValue> values)
    {
        foreach (int at in ages.Away)
        {
            values[at].LogPresent *= _factor;
            values[at].Dying *= _factor;
        }
    }

    /// <summary>Rescales derivatives that were taken as if every animal were at home.</summary>
    public void Gather(Ages ages, ReadOnlySpan<HazardValue> hazard, Span<HazardValue> byHazard, Span<Lanes> byLogRisk)
    {
        foreach (int at in ages.Away)
        {
            Lanes byFactor = byHazard[at].Cumulative * hazard[at].Cumulative + byHazard[at].Rate * hazard[at].Rate;
            _byFactor += byFactor;
            byLogRisk[ages.Rows[at]] += (_factor - 1) * byFactor;
            byHazard[at].Rate *= _factor;
            byHazard[at].Cumulative *= _factor;
        }
    }

    public void AddGradientTo(Span<double> gradient)
    {
        if (slot >= 0)
            gradient[slot] += Vector.Sum(_byFactor);
    }
}
