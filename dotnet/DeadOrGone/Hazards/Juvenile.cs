using DeadOrGone.Sampling;

namespace DeadOrGone.Hazards;

/// <summary>exp(a0 − a1 t): the falling side of the bathtub.</summary>
public sealed class Juvenile : HazardTerm
{
    private LogLinear _hazard;

    public override string Component => "juvenile";

    public override Parameter[] Parameters(double timeScale) =>
    [
        new("a0", Transform.Identity, 1, 1 - Math.Log(timeScale), Prior.Normal(1 - Math.Log(timeScale), 1.5)),
        new("a1", Transform.Log, 1 / timeScale, 10 / timeScale, new Prior(PriorFamily.Gamma, 2, 0.1 * timeScale)),
    ];

    public override void Assign(ReadOnlySpan<double> theta) => _hazard = new LogLinear(theta[0], -theta[1]);

    public override HazardValue Evaluate(Lanes t, Span<HazardValue> derivatives)
    {
        HazardValue value = _hazard.Evaluate(t, out HazardValue bySlope);
        derivatives[0] = value;
        derivatives[1] = new HazardValue(-bySlope.Rate, -bySlope.Cumulative);
        return value;
    }
}
