namespace DeadOrGone.Hazards;

/// <summary>One choice of the argument <c>model</c>. R learns all that it knows of a family from this.</summary>
/// <param name="Code">What users pass.</param>
/// <param name="Name">What they read.</param>
public sealed record HazardFamily(string Code, string Name, Func<HazardForm, HazardTerm> Term)
{
    private static HazardFamily[] s_all =
    [
        Gompertz.Family,
        Exponential.Family,
        Weibull.Family,
        Logistic.Family,
        Spline.Family,
        AgeClasses.Family,
    ];

    public static IReadOnlyList<HazardFamily> All => s_all;

    /// <summary>The parameters that set the level, the pace of ageing and a plateau. A refit in another family matches them.</summary>
    public (string Level, string Ageing, string Plateau) Roles { get; init; } = ("", "", "");

    /// <summary>Otherwise it can take any shape by itself, and no constant or juvenile term is added.</summary>
    public bool IsClosedForm { get; init; } = true;

    /// <summary>Its b0 and b1 are Gompertz's, so the presets' priors and a slope of either sign apply.</summary>
    public bool HasGompertzSlope { get; init; }

    /// <summary>It may be 0 or infinite at age 0.</summary>
    public bool IsSingular { get; init; }

    /// <summary>The name of its bathtub, if that has one of its own.</summary>
    public string? BathtubName { get; init; }

    public static void Register(HazardFamily family) => s_all = [.. s_all, family];

    public static HazardFamily Of(string code) =>
        Array.Find(s_all, family => family.Code == code)
        ?? (code == Constant.Family.Code ? Constant.Family : null)
        ?? throw new InputException(
            $"\"{code}\" is not a hazard model. Use {string.Join(", ", s_all.Select(family => $"\"{family.Code}\""))}."
        );
}

/// <summary>BaSTA's model and shape, with the time scale that sets priors and quadrature.</summary>
/// <param name="NegativeSenescence">The Gompertz slope may have either sign.</param>
public sealed record HazardForm(string Model, string Shape, double TimeScale, bool NegativeSenescence = false)
{
    public HazardFamily Family => HazardFamily.Of(Model);

    /// <summary>For a spline.</summary>
    public CubicBasis? Basis { get; init; }

    /// <summary>For age classes: the age at which each starts, the first being the start age.</summary>
    public double[] ClassStarts { get; init; } = [];

    public string Label =>
        !Family.IsClosedForm || Shape == "simple" ? Family.Name
        : Shape == "bathtub" && Family.BathtubName is string own ? own
        : $"{Family.Name}-{Shape}";
}
