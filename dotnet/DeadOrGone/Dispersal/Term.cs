using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal;

/// <summary>
/// One log factor of the likelihood for each row of a slice: Mortality × log S + Staying × log Ḡ + log of the ending,
/// or else the log density of an arrival.
/// </summary>
/// <param name="T">Ages past the start age.</param>
/// <param name="U">Ages past the minimum dispersal age.</param>
internal sealed record Term(
    Lanes[] T,
    Lanes[] U,
    double Mortality,
    double Staying,
    Leaving Gamma,
    Ending? Ending = null
)
{
    /// <summary>The number of vectors.</summary>
    public int Length { get; } = T.Length;

    public bool IsArrival { get; init; }

    /// <summary>For a node of a census interval, the log of its quadrature weight.</summary>
    public Lanes[]? LogNodeWeight { get; init; }

    /// <summary>The published likelihood's w.</summary>
    public Lanes[]? PriorOfLeaving { get; init; }

    /// <summary>The term's first vector among the points of its sex in its batch.</summary>
    public int Point { get; set; }

    /// <summary>The slice's first vector among its batch's rows.</summary>
    public int Row { get; set; }
}

/// <summary>A branch as terms: the entries multiply, and the exits, which are a census interval's nodes, add.</summary>
internal sealed record BranchTerms(bool CountsSex, Term[] Entries, Term[] Exits)
{
    public static BranchTerms Of(Branch branch, Lanes[] entries, Lanes[] exits, DispersalSettings settings)
    {
        Lanes[] Past(Lanes[] ages, double origin) => Array.ConvertAll(ages, age => age - All(origin));
        EntryForm entry = branch.Entry ?? default;
        return new BranchTerms(
            entry.CountsSex,
            [
                .. EntryTerms(
                    entry,
                    Past(entries, settings.StartAge),
                    Past(entries, settings.MinDispersalAge),
                    settings.Published
                ),
            ],
            branch.Exit is not ExitForm exit
                ? []
                :
                [
                    .. ExitTerms(
                        exit,
                        Past(exits, settings.StartAge),
                        Past(exits, settings.MinDispersalAge),
                        settings.CensusInterval
                    ),
                ]
        );
    }

    /// <summary>At most how many terms a branch has.</summary>
    public static int Count(Branch? branch) =>
        2
        + (
            branch?.Exit?.Census switch
            {
                Census.Smooth => Quadrature.Smooth.Nodes.Length,
                Census.SingularStart or Census.AcrossMinDispersalAge => 2 * Quadrature.SingularStart.Nodes.Length,
                _ => branch?.Entry is null ? -1 : 0,
            }
        );

    private static IEnumerable<Term> EntryTerms(EntryForm form, Lanes[] t, Lanes[] u, bool published)
    {
        // The exact arrival density holds S(e), which cancels the division by it.
        bool survived = form.Survived && (published || !form.Arrived);
        if (survived || form.Stayed != Leaving.None)
            yield return new Term(t, u, survived ? -1 : 0, -1, form.Stayed);
        if (form.Arrived)
            yield return new Term(t, u, 0, 0, Leaving.Natal) { IsArrival = true };
    }

    private static IEnumerable<Term> ExitTerms(ExitForm form, Lanes[] t, Lanes[] u, double interval)
    {
        if (form.Census == Census.None)
        {
            return
            [
                new Term(t, u, 1, 1, form.AtRisk, form.Ending)
                {
                    PriorOfLeaving = form.Ending?.PriorWeighted == true ? [.. t.Zip(u, PublishedWeight.At)] : null,
                },
            ];
        }
        // Nobody leaves before the minimum age, so an interval across it is two integrals.
        bool across = form.Census == Census.AcrossMinDispersalAge;
        Lanes[] young = Array.ConvertAll(u, past => across ? -past : default);
        IEnumerable<Term> older = Nodes(
            form,
            [.. t.Zip(young, (age, wait) => age + wait)],
            Array.ConvertAll(u, past => Vector.MaxNative(past, Lanes.Zero)),
            Array.ConvertAll(young, wait => All(interval) - wait)
        );
        return across && form.Ending!.Value.CanDie
            ? older.Concat(Nodes(form with { AtRisk = Leaving.None }, t, u, young))
            : older;
    }

    private static IEnumerable<Term> Nodes(ExitForm form, Lanes[] t, Lanes[] u, Lanes[] width)
    {
        Quadrature rule = form.Census == Census.Smooth ? Quadrature.Smooth : Quadrature.SingularStart;
        return rule.Nodes.Zip(rule.LogWeights, (node, logWeight) =>
            new Term(
                [.. t.Zip(width, (from, w) => from + node * w)],
                [.. u.Zip(width, (from, w) => from + node * w)],
                1,
                1,
                form.AtRisk,
                form.Ending
            )
            {
                LogNodeWeight = Array.ConvertAll(width, w => Log(w) + All(logWeight)),
            }
        );
    }
}
