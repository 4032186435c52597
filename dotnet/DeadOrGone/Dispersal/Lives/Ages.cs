using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>Which age at leaving an animal is at risk of.</summary>
public enum Leaving : byte
{
    None,
    Natal,
    Secondary,

    /// <summary>The age at which an immigrant arrives, where that has a hazard of its own.</summary>
    Arrival,
}

/// <summary>Where in its life an animal is. That is all a life needs to know of a record.</summary>
/// <param name="Leaving">Must be <see cref="Leaving.None"/> up to the minimum dispersal age.</param>
/// <param name="Away">It has left its birthplace.</param>
public readonly record struct Stage(Leaving Leaving, bool Away = false);

/// <summary>Ages at which a life's curves are wanted, one for each row of a slice.</summary>
/// <param name="t">Ages past the start age.</param>
/// <param name="u">Ages past the minimum dispersal age. Both are given, since a node can lie within rounding of either.</param>
internal class AgeRun(Stage stage, Lanes[] t, Lanes[] u)
{
    public Stage Stage { get; } = stage;
    public Lanes[] T { get; } = t;
    public Lanes[] U { get; } = u;

    /// <summary>The number of vectors.</summary>
    public int Length { get; } = t.Length;

    /// <summary>Whether the density of arriving is wanted too.</summary>
    public bool Arrives { get; init; }

    /// <summary>Where the run's risks start among those given to the life.</summary>
    public int Row { get; init; }

    /// <summary>The ages are all one animal's, so every vector has the risk at <see cref="Row"/>.</summary>
    public bool SharesRow { get; init; }

    /// <summary>Where the run's values start among the life's.</summary>
    public int Point { get; set; }
}

/// <summary>Runs of ages that are evaluated together, ordered so that each function takes one pass.</summary>
internal sealed class Ages
{
    /// <summary>An age past the start at which nobody has died, not even at birth. Curves there show a move alone.</summary>
    public const double BeforeAnyDeath = 1e-200;
    private readonly int[] _starts = new int[5];

    public Ages(IEnumerable<AgeRun> runs)
    {
        AgeRun[] ordered = [.. runs.OrderBy(run => run.Stage.Leaving)];
        foreach (AgeRun run in ordered)
        {
            run.Point = _starts[^1];
            for (int later = (int)run.Stage.Leaving + 1; later < _starts.Length; later++)
                _starts[later] += run.Length;
        }
        (T, U) = (new Lanes[_starts[^1]], new Lanes[_starts[^1]]);
        foreach (AgeRun run in ordered)
        {
            run.T.CopyTo(T, run.Point);
            run.U.CopyTo(U, run.Point);
        }
        LogU = Array.ConvertAll(U, Log);
        IEnumerable<int> Over(AgeRun run, int first) => Enumerable.Range(first, run.Length);
        Rows =
        [
            .. ordered.SelectMany(run => run.SharesRow ? Enumerable.Repeat(run.Row, run.Length) : Over(run, run.Row)),
        ];
        Arrivals = [.. ordered.Where(run => run.Arrives).SelectMany(run => Over(run, run.Point))];
        Away = [.. ordered.Where(run => run.Stage.Away).SelectMany(run => Over(run, run.Point))];
    }

    /// <summary>Where each vector's risk is among those given to the life.</summary>
    public int[] Rows { get; }

    /// <summary>The vectors at which the density of arriving is wanted.</summary>
    public int[] Arrivals { get; }

    /// <summary>The vectors of animals that have left their birthplace.</summary>
    public int[] Away { get; }

    public Lanes[] T { get; }
    public Lanes[] U { get; }
    public Lanes[] LogU { get; }

    public (int From, int Count) AtRiskOf(Leaving leaving) =>
        (_starts[(int)leaving], _starts[(int)leaving + 1] - _starts[(int)leaving]);
}
