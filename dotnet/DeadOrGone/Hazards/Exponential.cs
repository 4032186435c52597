using DeadOrGone.Sampling;

namespace DeadOrGone.Hazards;

/// <summary>BaSTA's "EX": the constant hazard b0.</summary>
public static class Exponential
{
    public static HazardFamily Family { get; } =
        new("EX", "Exponential", form => new FormulaTerm<Constant>(
            Constant.Name,
            new Parameter("b0", Transform.Level, 1, 2 / form.TimeScale, Prior.LogNormal(2 / form.TimeScale, 1.5))
        ))
        {
            Roles = ("b0", "", ""),
        };
}
