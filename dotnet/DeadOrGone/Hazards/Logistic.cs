using System.Runtime.CompilerServices;
using DeadOrGone.Sampling;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Hazards;

/// <summary>BaSTA's "LO": a Gompertz hazard with gamma frailty of variance b2, which levels off at b1 / b2.</summary>
public readonly struct Logistic(Gompertz baseline, Lanes b2) : IHazardFormula<Logistic>
{
    public double Steepness => baseline.Steepness;

    public static HazardFamily Family { get; } =
        new("LO", "Logistic", form => new FormulaTerm<Logistic>(
            "senescent",
            [.. Gompertz.Parameters(form), new("b2", Transform.Softplus, 0.2, 0.3, Prior.Normal(0, 1))]
        ))
        {
            Roles = ("b0", "b1", "b2"),
            HasGompertzSlope = true,
        };

    public static Logistic From(ReadOnlySpan<Lanes> theta) => new(Gompertz.From(theta), theta[2]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public HazardValue Evaluate(Lanes t, Span<HazardValue> derivatives)
    {
        (Lanes baseRate, Lanes baseCumulative) = baseline.Evaluate(t, derivatives);
        Lanes x = b2 * baseCumulative,
            damping = Lanes.One / (Lanes.One + x),
            rate = baseRate * damping;
        // log(1 + x) and its derivative in b2 cancel for small x.
        var small = Vector.LessThan(x, All(1e-3));
        Lanes cumulative = Vector.ConditionalSelect(
            small,
            baseCumulative * (Lanes.One - x * (All(0.5) - x * (All(1.0 / 3) - x * 0.25))),
            (Log(Lanes.One + x) + baseline.LogExcess(t)) / b2
        );
        Lanes cumulativeByFrailty = Vector.ConditionalSelect(
            small,
            -baseCumulative * baseCumulative * (All(0.5) - x * (All(2.0 / 3) - x * (All(0.75) - x * 0.8))),
            (baseCumulative * damping - cumulative) / b2
        );
        foreach (ref HazardValue derivative in derivatives[..2])
        {
            Lanes byCumulative = derivative.Cumulative * damping;
            derivative = new HazardValue(derivative.Rate * damping - b2 * rate * byCumulative, byCumulative);
        }
        derivatives[2] = new HazardValue(-rate * baseCumulative * damping, cumulativeByFrailty);
        return new HazardValue(rate, cumulative);
    }
}
