using System.Runtime.CompilerServices;
using DeadOrGone.Sampling;

namespace DeadOrGone.Hazards;

/// <summary>BaSTA's "EX": the constant hazard b0.</summary>
public readonly struct Exponential(Lanes b0) : IHazardTerm<Exponential>
{
    public double Steepness => 0;

    public static Parameter[] Parameters(double timeScale) =>
        [new("b0", Transform.Level, 1, 2 / timeScale, Prior.LogNormal(2 / timeScale, 1.5))];

    public static Exponential From(ReadOnlySpan<Lanes> theta) => new(theta[0]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public HazardValue Evaluate(Lanes t, Span<HazardValue> derivatives) => new Constant(b0).Evaluate(t, derivatives);
}
