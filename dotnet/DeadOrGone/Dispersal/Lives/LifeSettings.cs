using DeadOrGone.Hazards;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>The arguments of <c>fitDispersal()</c> that say how animals live.</summary>
public record LifeSettings(HazardForm Hazard, double MinDispersalAge)
{
    public double StartAge { get; init; }
    public bool FemalesDisperse { get; init; }
    public bool MalesDisperse { get; init; } = true;
    public bool Published { get; init; }

    /// <summary>A share of the dispersing sex never leaves.</summary>
    public bool Stayers { get; init; }

    /// <summary>Immigrants' arrival ages have a gamma of their own.</summary>
    public bool OwnArrivals { get; init; }

    /// <summary>Multiplies the hazard of death away from the birthplace. Null to estimate it.</summary>
    public double? OutsideRisk { get; init; } = 1;

    /// <summary>An immigrant's arrival age counts only above this age.</summary>
    public double EarliestArrival => Math.Max(MinDispersalAge, StartAge);

    public bool Disperses(Sex sex) =>
        double.IsFinite(MinDispersalAge) && (sex == Sex.Female ? FemalesDisperse : MalesDisperse);
}
