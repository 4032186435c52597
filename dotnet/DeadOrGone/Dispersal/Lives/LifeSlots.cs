using DeadOrGone.Hazards;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>What a life may have beside its hazard of death.</summary>
[Flags]
public enum LifeParts
{
    None = 0,
    Natal = 1,
    Stayers = 2,
    OwnArrivals = 4,
    Secondary = 8,
    OutsideRisk = 16,

    /// <summary>The density of an immigrant's age at arrival.</summary>
    Arrivals = 32,
}

/// <summary>Where a life's parameters start in θ. Absent ones are at −1.</summary>
/// <param name="Causes">Those of each of <see cref="LifeSettings.Causes"/>.</param>
public sealed record LifeSlots(
    int[] Causes,
    int DeathAtBirth,
    int Natal,
    int Stayers,
    int OwnArrivals,
    int Secondary,
    int OutsideRisk,
    bool HasArrivals
)
{
    /// <summary>Adds a life's parameters to θ.</summary>
    /// <param name="settings">Those of its own sex and group.</param>
    /// <param name="add">Appends parameters to θ, and returns the place of the first.</param>
    public static LifeSlots Add(LifeSettings settings, LifeParts parts, Func<IEnumerable<Parameter>, int> add)
    {
        Cause?[] causes = settings.Causes();
        int OfCause(Cause? cause) =>
            cause is null
                ? -1
                : add(
                    new Hazard(cause.Hazard).Parameters.Select(p =>
                        PresetPriors.Apply(p, settings.PriorPreset, cause.Hazard, cause.Name is null ? 1 : causes[1..].Count(own => own is not null)) with
                        {
                            Name = cause.Qualified(p.Name),
                        }
                    )
                );
        int MoveIf(LifeParts part, Leaving move) =>
            parts.HasFlag(part)
                ? add(settings.NewMove(move).Parameters.Select(p => PresetPriors.Apply(p, settings.PriorPreset, settings.Hazard)))
                : -1;
        int OneIf(bool needed, Parameter parameter) => needed ? add([parameter]) : -1;
        return new LifeSlots(
            Array.ConvertAll(causes, OfCause),
            OneIf(settings.DeathAtBirth, Parameter.Probability("deathAtBirth") with { Start = 0.1 }),
            MoveIf(LifeParts.Natal, Leaving.Natal),
            OneIf(parts.HasFlag(LifeParts.Stayers), Parameter.Probability("stayers") with { Start = 0.2 }),
            MoveIf(LifeParts.OwnArrivals, Leaving.Arrival),
            MoveIf(LifeParts.Secondary, Leaving.Secondary),
            OneIf(parts.HasFlag(LifeParts.OutsideRisk), new("outsideRisk", Transform.Log, 1, 1, Prior.LogNormal(1, 0.5))),
            parts.HasFlag(LifeParts.Arrivals)
        );
    }

    /// <summary>The parts that animals at these stages inform.</summary>
    public static LifeParts Needed(LifeSettings settings, IReadOnlyCollection<Stage> stages, bool hasArrivals)
    {
        bool AtRisk(Leaving leaving) => stages.Any(stage => stage.Leaving == leaving);
        static LifeParts If(bool needed, LifeParts part) => needed ? part : LifeParts.None;
        return If(AtRisk(Leaving.Natal) || (hasArrivals && !settings.OwnArrivals), LifeParts.Natal)
            | If(settings.Stayers && AtRisk(Leaving.Natal), LifeParts.Stayers)
            | If(AtRisk(Leaving.Arrival) || (hasArrivals && settings.OwnArrivals), LifeParts.OwnArrivals)
            | If(AtRisk(Leaving.Secondary), LifeParts.Secondary)
            // Cohort curves need the risk wherever animals leave, so it stays even if only its prior informs it.
            | If(
                settings.OutsideRisk is null && (AtRisk(Leaving.Natal) || stages.Any(stage => stage.Away)),
                LifeParts.OutsideRisk
            )
            | If(hasArrivals, LifeParts.Arrivals);
    }

    /// <summary>The parts whose parameters a fit has. The density of arriving is not among them.</summary>
    /// <param name="has">Whether the fit has a parameter of this name, for the life's sex and group.</param>
    public static LifeParts Fitted(LifeSettings settings, Func<string, bool> has) =>
        Enum.GetValues<LifeParts>()
            .Where(part =>
            {
                List<Parameter> parameters = [];
                Add(settings, part, own =>
                {
                    parameters.AddRange(own);
                    return 0;
                });
                return part != LifeParts.Arrivals && parameters.TrueForAll(parameter => has(parameter.Name));
            })
            .Aggregate((all, part) => all | part);
}
