using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>
/// A share d dies at exactly the start age, of the cause "other". There, dying is that share and not a density, and
/// nobody leaves. At every later age presence is multiplied by 1 − d. Covariates do not act on it.
/// </summary>
/// <param name="slot">Where it is in θ.</param>
internal sealed class DeathAtBirth(int slot, Mortality mortality)
{
    private double _share,
        _logSurvivors;
    private Lanes _byShare;

    /// <summary>Takes new parameters and clears the gradient.</summary>
    public void Assign(ReadOnlySpan<double> theta) =>
        (_share, _logSurvivors, _byShare) = (theta[slot], Math.Log(1 - theta[slot]), default);

    public void Apply(Ages ages, Span<LifeValue> values)
    {
        for (int at = 0; at < values.Length; at++)
        {
            var later = Vector.GreaterThan(ages.T[at], Lanes.Zero);
            ref LifeValue value = ref values[at];
            value.LogPresent += Vector.ConditionalSelect(HasSurvived(ages, at), All(_logSurvivors), Lanes.Zero);
            if (Vector.AllWhereAllBitsSet(later))
                continue;
            value.Dying = Vector.ConditionalSelect(later, value.Dying, All(_share));
            value.Leaving = Vector.ConditionalSelect(later, value.Leaving, Lanes.Zero);
            foreach (CauseHazard hazard in mortality.IsByCause ? mortality.Hazards : [])
            {
                ref Lanes dying = ref mortality.DyingOf(hazard.Index)[at];
                dying = Vector.ConditionalSelect(later, dying, All(hazard.Index == 0 ? _share : 0));
            }
        }
    }

    /// <summary>Takes out of the derivatives what belongs to the share.</summary>
    public void Gather(Ages ages, Span<LifeValue> adjoints)
    {
        for (int at = 0; at < adjoints.Length; at++)
        {
            var later = Vector.GreaterThan(ages.T[at], Lanes.Zero);
            ref LifeValue adjoint = ref adjoints[at];
            Lanes byDying = adjoint.Dying + (mortality.IsByCause ? mortality.ByDyingOf(0)[at] : default);
            _byShare +=
                Vector.ConditionalSelect(HasSurvived(ages, at), adjoint.LogPresent / (_share - 1), Lanes.Zero)
                + Vector.ConditionalSelect(later, Lanes.Zero, byDying);
            if (Vector.AllWhereAllBitsSet(later))
                continue;
            adjoint.Dying = Vector.ConditionalSelect(later, adjoint.Dying, Lanes.Zero);
            adjoint.Leaving = Vector.ConditionalSelect(later, adjoint.Leaving, Lanes.Zero);
            foreach (CauseHazard hazard in mortality.IsByCause ? mortality.Hazards : [])
            {
                ref Lanes byOwn = ref mortality.ByDyingOf(hazard.Index)[at];
                byOwn = Vector.ConditionalSelect(later, byOwn, Lanes.Zero);
            }
        }
    }

    public void AddGradientTo(Span<double> gradient) => gradient[slot] += Vector.Sum(_byShare);

    private static LaneMask HasSurvived(Ages ages, int at) => Vector.GreaterThan(ages.T[at], All(Ages.BeforeAnyDeath));
}
