using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>What covariates do to the rows of a batch, part by part. An instance serves one thread.</summary>
internal sealed class LinearPredictors
{
    private readonly Dictionary<string, LinearPredictor> _byPart = [];
    private readonly Covariates _covariates;
    private readonly int _slot;

    /// <param name="slot">Where the covariates' parameters start in θ.</param>
    public LinearPredictors(LifeSettings settings, Covariates covariates, int slot)
    {
        (_covariates, _slot) = (covariates, slot);
        HashSet<string> parts = [.. covariates.PartsActedOn];
        LinearPredictor? IfActedOn(string part, bool multiplies = true) =>
            parts.Contains(part) ? _byPart[part] = new(multiplies) { Varies = true } : null;
        (TimeToLeaving, OddsOfStaying, OddsOfFinding) = (IfActedOn("dispersal"), IfActedOn("stayers"), IfActedOn("found"));
        foreach ((int cause, HazardForm form) in settings.NamedCauses.Select(own => own.Hazard).Prepend(settings.Hazard).Index())
        {
            string risk = PartOf(cause, "hazard");
            for (int k = 1; k <= AgeBreaksOf(cause).Length + 1; k++)
                _byPart[$"{risk}@{k}"] = new(true) { Varies = parts.Contains(risk) || parts.Contains($"{risk}@{k}") };
            foreach (Parameter parameter in parts.Count == 0 ? [] : new Hazard(form).Parameters)
                ShiftsHazards |= IfActedOn(PartOf(cause, parameter.Name), parameter.IsPositive) is not null;
        }
        All = [.. _byPart.Values];
    }

    /// <summary>Stretches the time from the minimum dispersal age to natal dispersal.</summary>
    public LinearPredictor? TimeToLeaving { get; }

    public LinearPredictor? OddsOfStaying { get; }

    public LinearPredictor? OddsOfFinding { get; }

    /// <summary>Whether covariates act on a parameter of some hazard of death, and do not just multiply it.</summary>
    public bool ShiftsHazards { get; }

    public LinearPredictor[] All { get; }

    /// <summary>Those on which a part's columns act: for a hazard, one for each class of age.</summary>
    public LinearPredictor[] TargetsOf(string part) =>
        [.. _byPart.Where(each => each.Key == part || each.Key.Split('@')[0] == part).Select(each => each.Value)];

    /// <summary>The factors on a cause's hazard, one for each class of age.</summary>
    public LinearPredictor[] RisksOf(int cause) => TargetsOf(PartOf(cause, "hazard"));

    public double[] AgeBreaksOf(int cause) =>
        Array.Find(_covariates.AgeSteps, steps => steps.Part == PartOf(cause, "hazard"))?.Breaks ?? [];

    public LinearPredictor? Of(int cause, Parameter parameter) => _byPart.GetValueOrDefault(PartOf(cause, parameter.Name));

    /// <summary>The columns in age alone that multiply a cause's hazard, and where their slopes are in θ.</summary>
    public (CubicBasis Basis, int[] Slots)? AgeCurveOf(int cause, LifeSettings life) =>
        Array.Find(_covariates.AgeCurves, curve =>
            curve.Part == PartOf(cause, "hazard")
            && (curve.Sex == Sex.Unknown || curve.Sex == life.Sex)
            && (curve.Group < 0 || curve.Group == life.Group)
        )
            is AgeCurve own
            ? (own.Basis, Array.ConvertAll(_covariates.PlacesOf(own.Names), place => _slot + place))
            : null;

    private static string PartOf(int cause, string part) => cause == 0 ? part : $"{cause}:{part}";
}
