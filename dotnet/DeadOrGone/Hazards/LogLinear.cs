using System.Runtime.CompilerServices;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Hazards;

/// <summary>The hazard exp(level + slope × t), from which the juvenile, Gompertz and logistic terms are made.</summary>
internal readonly struct LogLinear(Lanes level, Lanes slope)
{
    /// <summary>Survival is nil long before this, and stopping here keeps every product finite.</summary>
    private const double LargestExponent = 300;
    private readonly Lanes _atZero = Exp(level);
    private readonly Lanes _perSlope = Lanes.One / slope;

    public Lanes Slope => slope;

    /// <summary>How far the log of the true hazard lies above that of the one given by <see cref="Evaluate"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes LogExcess(Lanes t) => Vector.MaxNative(slope * t + level - All(LargestExponent), Lanes.Zero);

    /// <summary>The value, which is also its own derivative in the level.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public HazardValue Evaluate(Lanes t, out HazardValue bySlope)
    {
        Lanes x = slope * t;
        Lanes rate = Exp(Vector.MinNative(x + level, All(LargestExponent)));
        Lanes cumulative = (rate - _atZero) * _perSlope;
        Lanes cumulativeBySlope = (t * rate - cumulative) * _perSlope;
        if (Vector.LessThanAll(Vector.Abs(x), All(1e-3)))
        {
            // Both differences above cancel when the slope is near 0.
            cumulative = _atZero * t * (Lanes.One + x * (All(0.5) + x * (All(1.0 / 6) + x * (1.0 / 24))));
            cumulativeBySlope = _atZero * t * t * (All(0.5) + x * (All(1.0 / 3) + x * (All(0.125) + x * (1.0 / 30))));
        }
        bySlope = new HazardValue(t * rate, cumulativeBySlope);
        return new HazardValue(rate, cumulative);
    }
}
