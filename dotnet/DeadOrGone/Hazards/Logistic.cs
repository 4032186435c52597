using DeadOrGone.Sampling;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Hazards;

/// <summary>BaSTA's "LO": a Gompertz hazard with gamma frailty of variance b2, which levels off at b1 / b2.</summary>
public sealed class Logistic : Gompertz
{
    private double _frailty;

    public override Parameter[] Parameters(double timeScale) =>
        [.. base.Parameters(timeScale), new("b2", Transform.Softplus, 0.2, 0.3, Prior.Normal(0, 1))];

    public override void Assign(ReadOnlySpan<double> theta)
    {
        base.Assign(theta);
        _frailty = theta[2];
    }

    public override HazardValue Evaluate(Lanes t, Span<HazardValue> derivatives)
    {
        (Lanes baseRate, Lanes baseCumulative) = base.Evaluate(t, derivatives);
        Lanes x = _frailty * baseCumulative, damping = Lanes.One / (Lanes.One + x), rate = baseRate * damping;
        // log(1 + x) and its derivative in b2 cancel for small x.
        var small = Vector.LessThan(x, All(1e-3));
        Lanes cumulative = Vector.ConditionalSelect(small,
            baseCumulative * (Lanes.One - x * (All(0.5) - x * (All(1.0 / 3) - x * 0.25))), Vector.Log(Lanes.One + x) / _frailty);
        Lanes cumulativeByFrailty = Vector.ConditionalSelect(small,
            -baseCumulative * baseCumulative * (All(0.5) - x * (All(2.0 / 3) - x * (All(0.75) - x * 0.8))),
            (baseCumulative * damping - cumulative) / _frailty);
        foreach (ref HazardValue derivative in derivatives[..2])
        {
            Lanes byCumulative = derivative.Cumulative * damping;
            derivative = new HazardValue(derivative.Rate * damping - _frailty * rate * byCumulative, byCumulative);
        }
        derivatives[2] = new HazardValue(-rate * baseCumulative * damping, cumulativeByFrailty);
        return new HazardValue(rate, cumulative);
    }
}
