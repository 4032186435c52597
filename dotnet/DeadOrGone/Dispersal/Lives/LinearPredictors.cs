using DeadOrGone.Hazards;
using DeadOrGone.Numerics;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>What covariates do to the rows of a batch. A part with no covariate has no modifier. An instance serves one thread.</summary>
internal sealed class LinearPredictors
{
    private readonly Dictionary<string, LinearPredictor> _byPart = [];

    public LinearPredictors(HazardForm form, IEnumerable<string> parts)
    {
        LinearPredictor? Of(string part, bool multiplies = true) =>
            part == "hazard" || parts.Contains(part) ? _byPart[part] = new(multiplies) : null;
        (Risk, TimeToLeaving, OddsOfStaying, OddsOfFinding) = (
            Of("hazard")!,
            Of("dispersal"),
            Of("stayers"),
            Of("found")
        );
        LinearPredictor?[] hazard =
        [
            .. new Hazard(form).Parameters.Select(parameter => Of(parameter.Name, parameter.IsPositive)),
        ];
        HazardParameters = Array.Exists(hazard, modifier => modifier is not null) ? hazard : null;
        All = [.. _byPart.Values];
    }

    /// <summary>The factor on the hazard of death, which every model has.</summary>
    public LinearPredictor Risk { get; }

    /// <summary>Stretches the time from the minimum dispersal age to natal dispersal.</summary>
    public LinearPredictor? TimeToLeaving { get; }

    public LinearPredictor? OddsOfStaying { get; }

    public LinearPredictor? OddsOfFinding { get; }

    public LinearPredictor?[]? HazardParameters { get; }

    public LinearPredictor[] All { get; }

    public LinearPredictor this[string part] => _byPart[part];
}
