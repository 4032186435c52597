using DeadOrGone.Hazards;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>A normal effect for each level of a factor.</summary>
/// <param name="Names">That of its sd, then those of its effects.</param>
/// <param name="Levels">The level of each row of the covariates, or −1 for an effect of 0.</param>
public sealed record RandomTerm(string[] Names, int[] Levels, string Part = "hazard");

/// <summary>Columns whose slopes are independent normals with one sd.</summary>
/// <param name="Cycle">For a season: those columns at equal steps of the year, over which its factor has a mean of 1.</param>
public sealed record Smooth(string Sd, string[] Names, string Part = "hazard", double[][]? Cycle = null)
{
    /// <summary>For each row, 1 if it is in some season and 0 if it stands for the whole year.</summary>
    public double[]? InSeason { get; init; }
}

/// <summary>Columns that depend on age alone, for one sex and group, or for any where those are unknown and −1.</summary>
public sealed record AgeCurve(string Part, Sex Sex, int Group, string[] Names, CubicBasis Basis);

/// <summary>The ages that cut a hazard's part into the classes "part@1", "part@2" and so on.</summary>
public sealed record AgeSteps(string Part, double[] Breaks);

/// <summary>The distinct rows of the centred covariates, by column. For a fit they are scaled to suit a standard normal prior.</summary>
/// <param name="Names">Each column's slope. Several columns may have the same one.</param>
public sealed record Covariates(string[] Names, double[][] Columns)
{
    public static Covariates None { get; } = new([], []);

    /// <summary>The part on which each column acts, such as "hazard" or "b1". The kth named cause's begin with "k:".</summary>
    public string[] Parts { get; init; } = Array.ConvertAll(Names, _ => "hazard");

    public RandomTerm[] Random { get; init; } = [];

    public Smooth[] Smooths { get; init; } = [];

    public AgeCurve[] AgeCurves { get; init; } = [];

    public AgeSteps[] AgeSteps { get; init; } = [];

    public int Count => Names.Length;

    public bool IsEmpty => Count == 0 && Random.Length == 0 && AgeCurves.Length == 0;

    /// <summary>Every part on which a column or a random term acts.</summary>
    public IEnumerable<string> PartsActedOn => Parts.Concat(Random.Select(term => term.Part)).Distinct();

    /// <summary>How far each covariate strays from its mean, and the length of the longest row in those units.</summary>
    public (double[] Reach, double Radius) Extent()
    {
        double[] reach = Array.ConvertAll(Columns, column => column.Max(Math.Abs));
        double radius = 0;
        for (int row = 0; Count > 0 && row < Columns[0].Length; row++)
        {
            double squares = 0;
            for (int k = 0; k < reach.Length; k++)
                squares += reach[k] > 0 ? Math.Pow(Columns[k][row] / reach[k], 2) : 0;
            radius = Math.Max(radius, Math.Sqrt(squares));
        }
        return (reach, radius);
    }

    /// <summary>The plain slopes, then each smooth's sd and slopes, then each random term's sd and effects.</summary>
    public IEnumerable<Parameter> Parameters() =>
        [
            .. Names
                .Concat(AgeCurves.SelectMany(curve => curve.Names))
                .Except(Smooths.SelectMany(smooth => smooth.Names))
                .Select(name => new Parameter($"beta[{name}]", Transform.Identity, 1, 0, Prior.Normal(0, 1))),
            .. Smooths.SelectMany(smooth =>
                smooth
                    .Names.Select(name => Parameter.Effect($"beta[{name}]"))
                    .Prepend(Parameter.Spread(smooth.Sd) with { IsSmooth = true })
            ),
            .. Random.SelectMany(term =>
                term.Names.Select((name, k) => k == 0 ? Parameter.Spread(name) : Parameter.Effect(name))
            ),
        ];

    /// <summary>Where some slopes are among <see cref="Parameters"/>.</summary>
    public int[] PlacesOf(string[] slopes)
    {
        List<string> names = [.. (this with { Random = [] }).Parameters().Select(parameter => parameter.Name)];
        return Array.ConvertAll(slopes, name => names.IndexOf($"beta[{name}]"));
    }

    /// <summary>Where each random term's effects start among <see cref="Parameters"/>.</summary>
    public int[] EffectStarts()
    {
        int first = (this with { Random = [] }).Parameters().Count() + 1;
        return [.. Random.Select((_, t) => first + Random.Take(t).Sum(term => term.Names.Length))];
    }
}
