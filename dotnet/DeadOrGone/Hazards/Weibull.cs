using DeadOrGone.Sampling;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Hazards;

/// <summary>BaSTA's "WE": b0 b1^b0 t^(b0 − 1), with integral (b1 t)^b0.</summary>
public sealed class Weibull : HazardTerm
{
    private double _shape, _rate;

    public override double Steepness => 2 * Math.Max(_shape - 1, 0) * _rate;

    public override Parameter[] Parameters(double timeScale) =>
    [
        new("b0", Transform.Log, 1, 3, Prior.LogNormal(2.5, 0.6)),
        new("b1", Transform.Log, 1 / timeScale, 1.2 / timeScale, Prior.LogNormal(1.5 / timeScale, 0.7)),
    ];

    public override void Assign(ReadOnlySpan<double> theta) => (_shape, _rate) = (theta[0], theta[1]);

    public override HazardValue Evaluate(Lanes t, Span<HazardValue> derivatives)
    {
        // The floor keeps the log finite at age 0.
        Lanes scaled = Vector.MaxNative(_rate * t, All(1e-100)), log = Vector.Log(scaled);
        Lanes power = Exp(Vector.MinNative((_shape - 1) * log, All(300)));
        Lanes rate = _shape * _rate * power, cumulative = power * scaled;
        derivatives[0] = new HazardValue(rate * (log + All(1 / _shape)), cumulative * log);
        derivatives[1] = new HazardValue(rate * (_shape / _rate), cumulative * (_shape / _rate));
        return new HazardValue(rate, cumulative);
    }
}
