using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Hazards;

/// <summary>Makeham's c: a hazard that is the same at every age.</summary>
public class Constant : HazardTerm
{
    private double _rate;

    public override string Component => "constant";

    public override Parameter[] Parameters(double timeScale) =>
        [new("c", Transform.Softplus, Tuning.C / timeScale, 0.5 / timeScale, Prior.Normal(0, 3 / timeScale))];

    public override void Assign(ReadOnlySpan<double> theta) => _rate = theta[0];

    public override HazardValue Evaluate(Lanes t, Span<HazardValue> derivatives)
    {
        derivatives[0] = new HazardValue(Lanes.One, t);
        return new HazardValue(Simd.All(_rate), _rate * t);
    }
}

public static class Tuning
{
    public static double Get(string n, double d) => Environment.GetEnvironmentVariable(n) is string s ? double.Parse(s, System.Globalization.CultureInfo.InvariantCulture) : d;
    public static double C => Get("T_C", 0.3);
}
