using System.Runtime.CompilerServices;
using DeadOrGone.Sampling;

namespace DeadOrGone.Hazards;

/// <summary>BaSTA's "GO": exp(b0 + b1 t).</summary>
public readonly struct Gompertz(Lanes b0, Lanes b1) : IHazardTerm<Gompertz>
{
    private readonly LogLinear _hazard = new(b0, b1);

    public double Steepness => Math.Abs(_hazard.Slope[0]);

    public static Parameter[] Parameters(double timeScale) =>
        [
            new("b0", Transform.LogLevel, 1, -1.5 - Math.Log(timeScale), Prior.Normal(-1.5 - Math.Log(timeScale), 2)),
            new("b1", Transform.Log, 1 / timeScale, 3 / timeScale, Prior.LogNormal(3 / timeScale, 0.7)),
        ];

    public static Parameter SlopeOfEitherSign(double timeScale) =>
        new("b1", Transform.Identity, 1 / timeScale, 1 / timeScale, Prior.Normal(0, 6 / timeScale));

    public static Gompertz From(ReadOnlySpan<Lanes> theta) => new(theta[0], theta[1]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Lanes LogExcess(Lanes t) => _hazard.LogExcess(t);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public HazardValue Evaluate(Lanes t, Span<HazardValue> derivatives)
    {
        HazardValue value = _hazard.Evaluate(t, out HazardValue bySlope);
        derivatives[0] = value;
        derivatives[1] = bySlope;
        return value;
    }
}
