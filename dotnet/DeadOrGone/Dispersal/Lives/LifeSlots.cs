using DeadOrGone.Hazards;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>Where a life's parameters start in θ. Absent ones are at −1.</summary>
public sealed record LifeSlots(
    int Hazard,
    int Natal,
    int Stayers,
    int OwnArrivals,
    int Secondary,
    int OutsideRisk,
    bool HasArrivals
)
{
    /// <summary>Adds the parameters that the given stages need.</summary>
    /// <param name="add">Appends parameters to θ, and returns the place of the first.</param>
    public static LifeSlots Add(
        DispersalSettings settings,
        IReadOnlyCollection<Stage> stages,
        bool hasArrivals,
        Exposure exposure,
        Func<IEnumerable<Parameter>, int> add
    )
    {
        bool AtRisk(Leaving leaving) => stages.Any(stage => stage.Leaving == leaving);
        int GammaIf(bool needed, string name) => needed ? add(Gamma(name, settings.Hazard.TimeScale)) : -1;
        int OneIf(bool needed, Parameter parameter) => needed ? add([parameter]) : -1;
        return new LifeSlots(
            add(new Hazard(settings.Hazard).Parameters.Select(p => p.IsLevel ? p with { Exposure = exposure } : p)),
            GammaIf(AtRisk(Leaving.Natal) || (hasArrivals && !settings.OwnArrivals), "natal"),
            OneIf(settings.Stayers && AtRisk(Leaving.Natal), Parameter.Probability("stayers") with { Start = 0.2 }),
            GammaIf(AtRisk(Leaving.Arrival) || (hasArrivals && settings.OwnArrivals), "arrival"),
            GammaIf(AtRisk(Leaving.Secondary), "secondary"),
            // Cohort curves need the risk wherever animals leave, so it stays even if only its prior informs it.
            OneIf(
                settings.OutsideRisk is null && (AtRisk(Leaving.Natal) || stages.Any(stage => stage.Away)),
                new Parameter("outsideRisk", Transform.Log, 1, 1, Prior.LogNormal(1, 0.5))
            ),
            hasArrivals
        );
    }

    private static Parameter[] Gamma(string name, double timeScale) =>
        [
            new(name + "Shape", Transform.Log, 1, 3, Prior.LogNormal(4, 1)),
            new(name + "Rate", Transform.Rate, timeScale, 9 / timeScale, Prior.LogNormal(4 / timeScale, 1))
            {
                PriorIsPerPrevious = true,
            },
        ];
}
