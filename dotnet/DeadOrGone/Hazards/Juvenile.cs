using System.Runtime.CompilerServices;
using DeadOrGone.Sampling;

namespace DeadOrGone.Hazards;

/// <summary>exp(a0 − a1 t): the falling side of the bathtub.</summary>
public readonly struct Juvenile(Lanes a0, Lanes a1) : IHazardFormula<Juvenile>
{
    private readonly LogLinear _hazard = new(a0, -a1);

    public double Steepness => 0;

    public static HazardTerm Term(double timeScale) =>
        new FormulaTerm<Juvenile>(
            "juvenile",
            new("a0", Transform.LogLevel, -1, 1 - Math.Log(timeScale), Prior.Normal(1 - Math.Log(timeScale), 1.5)),
            new("a1", Transform.Log, 1 / timeScale, 10 / timeScale, new Prior(PriorFamily.Gamma, 2, 0.1 * timeScale))
        );

    public static Juvenile From(ReadOnlySpan<Lanes> theta) => new(theta[0], theta[1]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public HazardValue Evaluate(Lanes t, Span<HazardValue> derivatives)
    {
        HazardValue value = _hazard.Evaluate(t, out HazardValue bySlope);
        derivatives[0] = value;
        derivatives[1] = new HazardValue(-bySlope.Rate, -bySlope.Cumulative);
        return value;
    }
}
