using DeadOrGone.Hazards;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>A spline's basis for one sex and group.</summary>
/// <param name="Move">The move whose hazard it is, or none for that of death.</param>
public sealed record SplineBasis(Leaving Move, Sex Sex, int Group, CubicBasis Basis);

/// <summary>The arguments of <c>fitDispersal()</c> that say how animals live.</summary>
public record LifeSettings(HazardForm Hazard, double MinDispersalAge)
{
    public double StartAge { get; init; }
    public bool FemalesDisperse { get; init; }
    public bool MalesDisperse { get; init; } = true;
    public bool Published { get; init; }
    public PriorPreset PriorPreset { get; init; }

    /// <summary>A share of the dispersing sex never leaves.</summary>
    public bool Stayers { get; init; }

    /// <summary>Immigrants' arrival ages have a hazard of their own.</summary>
    public bool OwnArrivals { get; init; }

    /// <summary>Multiplies the hazard of death away from the birthplace. Null to estimate it.</summary>
    public double? OutsideRisk { get; init; } = 1;

    /// <summary>A share dies at exactly the start age.</summary>
    public bool DeathAtBirth { get; init; }

    /// <summary>A move without any has a gamma age.</summary>
    public SplineBasis[] Splines { get; init; } = [];

    public Cause[] NamedCauses { get; init; } = [];

    /// <summary>Whether there are deaths beside those of the named causes. They have <see cref="Hazard"/>.</summary>
    public bool HasOther { get; init; } = true;

    /// <summary>With <see cref="Group"/>, whose life it is. <see cref="Of"/> sets them.</summary>
    public Sex Sex { get; private init; } = Sex.Unknown;

    public int Group { get; private init; }

    /// <summary>An immigrant's arrival age counts only above this age.</summary>
    public double EarliestArrival => Math.Max(MinDispersalAge, StartAge);

    public bool Disperses(Sex sex) =>
        double.IsFinite(MinDispersalAge) && (sex == Sex.Female ? FemalesDisperse : MalesDisperse);

    /// <summary>The settings of one sex and group.</summary>
    public LifeSettings Of(Sex sex, int group) =>
        this with { Sex = sex, Group = group, Hazard = Hazard with { Basis = BasisOf(Leaving.None, sex, group) } };

    /// <summary>"Other" and then the named causes, with null for each that this sex does not have.</summary>
    public Cause?[] Causes() =>
        [
            HasOther ? new Cause(null, Hazard) : null,
            .. NamedCauses.Select(cause => Sex == Sex.Unknown || cause.Sexes.Contains(Sex) ? cause : null),
        ];

    /// <summary>The hazard of a move, in the age past the minimum dispersal age.</summary>
    public MoveTerm NewMove(Leaving move)
    {
        string name = move switch
        {
            Leaving.Natal => "natal",
            Leaving.Secondary => "secondary",
            _ => "arrival",
        };
        return BasisOf(move, Sex, Group) is CubicBasis basis
            ? new Spline(name, basis, Hazard.TimeScale)
            : new Gamma(name, Hazard.TimeScale);
    }

    /// <summary>A sex and group with no basis of its own takes the nearest.</summary>
    private CubicBasis? BasisOf(Leaving move, Sex sex, int group) =>
        Splines
            .Where(spline => spline.Move == move)
            .MinBy(spline => (spline.Group != group, spline.Sex != sex))
            ?.Basis;
}
