using System.Runtime.CompilerServices;
using DeadOrGone.Sampling;

namespace DeadOrGone.Hazards;

/// <summary>BaSTA's "GO": exp(b0 + b1 t).</summary>
public readonly struct Gompertz(Lanes b0, Lanes b1) : IHazardFormula<Gompertz>
{
    private readonly LogLinear _hazard = new(b0, b1);

    public double Steepness => Math.Abs(_hazard.Slope[0]);

    public static HazardFamily Family { get; } =
        new("GO", "Gompertz", form => new FormulaTerm<Gompertz>("senescent", Parameters(form)))
        {
            Roles = ("b0", "b1", ""),
            HasGompertzSlope = true,
            BathtubName = "Siler",
        };

    public static Parameter[] Parameters(HazardForm form)
    {
        (double scale, double level) = (form.TimeScale, -1.5 - Math.Log(form.TimeScale));
        return
        [
            new("b0", Transform.LogLevel, 1, level, Prior.Normal(level, 2)),
            form.NegativeSenescence
                ? new("b1", Transform.Identity, 1 / scale, 1 / scale, Prior.Normal(0, 6 / scale))
                : new("b1", Transform.Log, 1 / scale, 3 / scale, Prior.LogNormal(3 / scale, 0.7)),
        ];
    }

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
