using DeadOrGone.Hazards;
using DeadOrGone.Sampling;
using DeadOrGoneR.Abi;

namespace DeadOrGoneR.Operations;

/// <summary>What R needs to know of the hazards, so that it keeps no list of them.</summary>
internal static class HazardFamilyOperations
{
    public static Message Families()
    {
        T[] Each<T>(Func<HazardFamily, T> field) => [.. HazardFamily.All.Select(field)];
        return new Message
        {
            { "code", Each(family => family.Code) },
            { "name", Each(family => family.Name) },
            { "takesShape", Each(family => Flag(family.IsClosedForm)) },
            { "canFall", Each(family => Flag(family.HasGompertzSlope)) },
            { "isClosedForm", Each(family => Flag(family.IsClosedForm)) },
            { "level", Each(family => family.Roles.Level) },
            { "ageing", Each(family => family.Roles.Ageing) },
            { "plateau", Each(family => family.Roles.Plateau) },
        };
    }

    /// <summary>The parameters are those that a formula or <c>share</c> may name, which only a closed form has.</summary>
    public static Message Describe(Message request)
    {
        var hazard = new Hazard(StudyMessages.Form(request.List("settings")));
        HazardFamily family = hazard.Form.Family;
        Parameter[] parameters = family.IsClosedForm ? [.. hazard.Parameters] : [];
        return new Message
        {
            { "parameters", Array.ConvertAll(parameters, p => p.Name) },
            { "positive", Array.ConvertAll(parameters, p => Flag(p.IsPositive)) },
            { "levels", Array.ConvertAll(parameters, p => Flag(p.IsLevel || p.Name == family.Roles.Level)) },
            { "components", hazard.Components.ToArray() },
            { "label", hazard.Form.Label },
            { "isAgeless", Flag(hazard.IsAgeless) },
            { "isSingular", Flag(family.IsSingular) },
        };
    }

    private static int Flag(bool value) => value ? 1 : 0;
}
