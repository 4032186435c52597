using System.Globalization;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal;

/// <summary>A normal effect for each level of a factor.</summary>
/// <param name="Names">That of its sd, then those of its effects.</param>
/// <param name="Levels">The level of each row of the covariates, or −1 for an effect of 0.</param>
public sealed record RandomTerm(string[] Names, int[] Levels);

/// <summary>From this age, or for sightings this occasion, an animal has another row of the covariates.</summary>
public readonly record struct Change(double At, int Pattern)
{
    public static string Key(Change[] changes) =>
        string.Join(
            ' ',
            changes.Select(change => string.Create(CultureInfo.InvariantCulture, $"{change.At}>{change.Pattern}"))
        );
}

/// <summary>The distinct rows of the centred covariates, by column. For a fit they are scaled to suit a standard normal prior.</summary>
public sealed record Covariates(string[] Names, double[][] Columns)
{
    public static Covariates None { get; } = new([], []);

    /// <summary>The part of the model on which each column acts. By default all multiply the hazard, as random terms do.</summary>
    public string[] Parts { get; init; } = Array.ConvertAll(Names, _ => "hazard");

    public RandomTerm[] Random { get; init; } = [];

    public int Count => Names.Length;

    public bool IsEmpty => Count == 0 && Random.Length == 0;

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
