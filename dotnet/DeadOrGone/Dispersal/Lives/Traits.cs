using DeadOrGone.Hazards;
using DeadOrGone.Numerics;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>What covariates do to the rows of a batch. A part with no covariate has no modifier. An instance serves one thread.</summary>
internal sealed class Traits
{
    private readonly Dictionary<string, Modifier> _byPart = [];

    public Traits(HazardForm form, IEnumerable<string> parts)
    {
        Modifier? Of(string part, bool multiplies = true) =>
            part == "hazard" || parts.Contains(part) ? _byPart[part] = new(multiplies) : null;
        (Risk, TimeToLeaving, OddsOfStaying, OddsOfFinding) = (
            Of("hazard")!,
            Of("dispersal"),
            Of("stayers"),
            Of("found")
        );
        Modifier?[] hazard =
        [
            .. new Hazard(form).Parameters.Select(parameter => Of(parameter.Name, parameter.IsPositive)),
        ];
        HazardParameters = Array.Exists(hazard, modifier => modifier is not null) ? hazard : null;
        All = [.. _byPart.Values];
    }

    /// <summary>The factor on the hazard of death, which every model has.</summary>
    public Modifier Risk { get; }

    /// <summary>Stretches the time from the minimum dispersal age to natal dispersal.</summary>
    public Modifier? TimeToLeaving { get; }

    public Modifier? OddsOfStaying { get; }

    public Modifier? OddsOfFinding { get; }

    public Modifier?[]? HazardParameters { get; }

    public Modifier[] All { get; }

    public Modifier this[string part] => _byPart[part];
}
