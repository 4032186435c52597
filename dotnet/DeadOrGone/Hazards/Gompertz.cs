using DeadOrGone.Sampling;

namespace DeadOrGone.Hazards;

/// <summary>BaSTA's "GO": exp(b0 + b1 t).</summary>
public class Gompertz : HazardTerm
{
    private LogLinear _hazard;

    public override double Steepness => _hazard.Slope;

    public override Parameter[] Parameters(double timeScale) =>
    [
        new("b0", Transform.Intercept, Tuning.Get("T_REF", 1) * timeScale, -1.5 - Math.Log(timeScale), Prior.Normal(-1.5 - Math.Log(timeScale), 2)),
        new("b1", Transform.Softplus, Tuning.Get("T_B", 1) / timeScale, 3 / timeScale, Prior.LogNormal(3 / timeScale, 0.7)),
    ];

    public override void Assign(ReadOnlySpan<double> theta) => _hazard = new LogLinear(theta[0], theta[1]);

    public override HazardValue Evaluate(Lanes t, Span<HazardValue> derivatives) =>
        derivatives[0] = _hazard.Evaluate(t, out derivatives[1]);
}
