using System.Runtime.CompilerServices;
using DeadOrGone.Sampling;

namespace DeadOrGone.Hazards;

/// <summary>A hazard that is the same at every age.</summary>
public readonly struct Constant(Lanes c) : IHazardFormula<Constant>
{
    public const string Name = "constant";

    /// <summary>The hazard of a named cause, before its formula. Only a cause can have it.</summary>
    public static HazardFamily Family { get; } =
        new("rate", "Constant", form => new FormulaTerm<Constant>(
            Name,
            new Parameter("rate", Transform.Log, 1, 0.2 / form.TimeScale, new(PriorFamily.Gamma, 1, form.TimeScale / 2))
        ))
        {
            Roles = ("rate", "", ""),
        };

    public double Steepness => 0;

    public static HazardTerm Makeham(double timeScale) =>
        new FormulaTerm<Constant>(
            Name,
            new Parameter("c", Transform.Level, 1, 0.5 / timeScale, Prior.Normal(0, 3 / timeScale))
        );

    public static Constant From(ReadOnlySpan<Lanes> theta) => new(theta[0]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public HazardValue Evaluate(Lanes t, Span<HazardValue> derivatives)
    {
        derivatives[0] = new HazardValue(Lanes.One, t);
        return new HazardValue(c, c * t);
    }
}
