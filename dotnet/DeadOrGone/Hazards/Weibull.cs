using System.Runtime.CompilerServices;
using DeadOrGone.Sampling;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Hazards;

/// <summary>BaSTA's "WE": b0 b1^b0 t^(b0 − 1), with integral (b1 t)^b0.</summary>
public readonly struct Weibull(Lanes b0, Lanes b1) : IHazardFormula<Weibull>
{
    private readonly Lanes _perShape = Lanes.One / b0,
        _ratio = b0 / b1;

    public double Steepness => 2 * Math.Max(b0[0] - 1, 0) * b1[0];

    public static HazardFamily Family { get; } =
        new("WE", "Weibull", form => new FormulaTerm<Weibull>(
            "senescent",
            new("b0", Transform.Log, 1, 3, Prior.LogNormal(2.5, 0.6)),
            new("b1", Transform.PowerLevel, 1, 1.2 / form.TimeScale, Prior.LogNormal(1.5 / form.TimeScale, 0.7))
        ))
        {
            Roles = ("b1", "b0", ""),
            IsSingular = true,
        };

    public static Weibull From(ReadOnlySpan<Lanes> theta) => new(theta[0], theta[1]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public HazardValue Evaluate(Lanes t, Span<HazardValue> derivatives)
    {
        // The floor keeps the log finite at age 0.
        Lanes scaled = Vector.MaxNative(b1 * t, All(1e-100)),
            log = Log(scaled);
        Lanes power = Exp(Vector.MinNative((b0 - Lanes.One) * log, All(300)));
        Lanes rate = b0 * b1 * power,
            cumulative = power * scaled;
        derivatives[0] = new HazardValue(rate * (log + _perShape), cumulative * log);
        derivatives[1] = new HazardValue(rate * _ratio, cumulative * _ratio);
        return new HazardValue(rate, cumulative);
    }
}
