using DeadOrGone.Hazards;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal.Model;

/// <summary>The priors by which a preset departs from the weak ones, which each parameter states itself.</summary>
internal static class PresetPriors
{
    /// <summary>Null where the weak prior holds.</summary>
    public static Prior? For(string name, PriorPreset preset, HazardForm form)
    {
        // In the other families b0 and b1 mean something else, and keep their weak priors.
        if (name is "b0" or "b1" && form.Model is not ("GO" or "LO"))
            return null;
        return preset switch
        {
            PriorPreset.Published => Published(name),
            PriorPreset.Calibrated when form.Shape == "bathtub" => Calibrated(name, form),
            _ => null,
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
