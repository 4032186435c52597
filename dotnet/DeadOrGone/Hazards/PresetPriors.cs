using DeadOrGone.Sampling;

namespace DeadOrGone.Hazards;

public enum PriorPreset
{
    Weak,
    Published,
    Calibrated,
}

/// <summary>The priors by which a preset departs from the weak ones, which each parameter states itself.</summary>
internal static class PresetPriors
{
    /// <param name="causes">The number of causes among which a prior on the level of all deaths is divided.</param>
    public static Parameter Apply(Parameter parameter, PriorPreset preset, HazardForm form, int causes = 1)
    {
        Prior? own = preset switch
        {
            // In the other families b0 and b1 mean something else.
            _ when parameter.Name is "b0" or "b1" && !form.Family.HasGompertzSlope => null,
            PriorPreset.Published => Published(parameter.Name),
            PriorPreset.Calibrated when form.Shape == "bathtub" => Calibrated(parameter.Name, form),
            _ => null,
        };
        parameter = own is null ? parameter : parameter.With(own);
        bool isDivided = parameter.IsLevel ? preset != PriorPreset.Published : parameter.Name == Constant.Family.Roles.Level;
        return causes > 1 && isDivided ? parameter with { Prior = Divided(parameter, causes) } : parameter;
    }

    /// <summary>A Kth of the level with a Kth of the precision, so that K causes pull on total mortality as one would.</summary>
    private static Prior Divided(Parameter level, int causes)
    {
        (PriorFamily family, double first, double second) = level.Prior;
        return family switch
        {
            PriorFamily.Gamma => new(family, first / causes, second),
            PriorFamily.Normal when level.IsPositive => new(PriorFamily.Gamma, 1.0 / causes, 1 / (0.8 * second)),
            _ => new(family, first - Math.Log(causes), second * Math.Sqrt(causes)),
        };
    }

    private static Prior? Published(string name) =>
        name switch
        {
            "a0" => Prior.Normal(-3, 0.5),
            "a1" => Prior.Normal(0.2, 0.25),
            "c" => Prior.Normal(0, 0.25),
            "b0" => Prior.Normal(-4, 0.5),
            "b1" => Prior.Normal(0.01, 0.25),
            "natalShape" or "secondaryShape" => Prior.Normal(8, 2),
            "natalRate" or "secondaryRate" => Prior.Normal(2, 1),
            _ => null,
        };

    /// <summary>These give less weight to a high flat floor between two steep walls. docs/validation.md has the evidence.</summary>
    private static Prior? Calibrated(string name, HazardForm form) =>
        name switch
        {
            "a1" => Prior.LogNormal(10 / form.TimeScale, 0.8),
            "c" => new Prior(PriorFamily.Gamma, 0.8, 0.8 * form.TimeScale),
            "b0" => Prior.Normal(-1.25 - Math.Log(form.TimeScale), 1.25),
            "b1" when !form.NegativeSenescence => Prior.LogNormal(2.5 / form.TimeScale, 0.55),
            _ => null,
        };
}
