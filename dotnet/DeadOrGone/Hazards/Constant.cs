using System.Runtime.CompilerServices;
using DeadOrGone.Sampling;

namespace DeadOrGone.Hazards;

/// <summary>Makeham's c: a hazard that is the same at every age.</summary>
public readonly struct Constant(Lanes c) : IHazardTerm<Constant>
{
    public double Steepness => 0;

    public static Parameter[] Parameters(double timeScale) =>
        [new("c", Transform.Level, 1, 0.5 / timeScale, Prior.Normal(0, 3 / timeScale))];

    public static Constant From(ReadOnlySpan<Lanes> theta) => new(theta[0]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public HazardValue Evaluate(Lanes t, Span<HazardValue> derivatives)
    {
        derivatives[0] = new HazardValue(Lanes.One, t);
        return new HazardValue(c, c * t);
    }
}
