using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>A normal effect for each level of a factor.</summary>
/// <param name="Names">That of its sd, then those of its effects.</param>
/// <param name="Levels">The level of each row of the covariates, or −1 for an effect of 0.</param>
public sealed record RandomTerm(string[] Names, int[] Levels);

/// <summary>The distinct rows of the centred covariates, by column. For a fit they are scaled to suit a standard normal prior.</summary>
public sealed record Covariates(string[] Names, double[][] Columns)
{
    public static Covariates None { get; } = new([], []);

    /// <summary>The part of the model on which each column acts. By default all multiply the hazard, as random terms do.</summary>
    public string[] Parts { get; init; } = Array.ConvertAll(Names, _ => "hazard");

    public RandomTerm[] Random { get; init; } = [];

    public int Count => Names.Length;

    public bool IsEmpty => Count == 0 && Random.Length == 0;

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

    /// <summary>The slopes, then each random term's sd and effects.</summary>
    public IEnumerable<Parameter> Parameters() =>
        Names
            .Select(name => new Parameter($"beta[{name}]", Transform.Identity, 1, 0, Prior.Normal(0, 1)))
            .Concat(
                Random.SelectMany(term =>
                    term.Names.Select((name, k) => k == 0 ? Parameter.Spread(name) : Parameter.Effect(name))
                )
            );

    /// <summary>Where each random term's effects start among <see cref="Parameters"/>.</summary>
    public int[] EffectStarts() =>
        [.. Random.Select((_, t) => Count + 1 + Random.Take(t).Sum(term => term.Names.Length))];
}
