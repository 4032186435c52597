using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Observations;

/// <summary>The ages at which a departure may have happened, with their weights.</summary>
internal static class CensusInterval
{
    public static int Count(Census census) =>
        census switch
        {
            Census.None => 1,
            Census.Smooth => Quadrature.Smooth.Nodes.Length,
            Census.SingularStart => Quadrature.SingularStart.Nodes.Length,
            _ => 2 * Quadrature.SingularStart.Nodes.Length,
        };

    /// <param name="t">The last ages, past the start age.</param>
    /// <param name="u">The same past the minimum dispersal age.</param>
    /// <param name="intervals">Each row's.</param>
    public static IEnumerable<Node> Nodes(ExitForm form, Lanes[] t, Lanes[] u, Lanes[] intervals)
    {
        if (form.Census == Census.None)
            return [new Node(form.Stage, t, u, null)];
        // Nobody leaves before the minimum age, so an interval across it is two integrals.
        bool across = form.Census == Census.AcrossMinDispersalAge;
        Quadrature rule = form.Census == Census.Smooth ? Quadrature.Smooth : Quadrature.SingularStart;
        Lanes[] young = Array.ConvertAll(u, past => across ? -past : default);
        IEnumerable<Node> older = Over(
            rule,
            form.Stage,
            [.. t.Zip(young, (age, wait) => age + wait)],
            Array.ConvertAll(u, past => Vector.MaxNative(past, Lanes.Zero)),
            [.. intervals.Zip(young, (interval, wait) => interval - wait)]
        );
        return across && form.Ending!.Value.CanDie
            ? older.Concat(Over(rule, form.Stage with { Leaving = Leaving.None }, t, u, young))
            : older;
    }

    private static IEnumerable<Node> Over(Quadrature rule, Stage stage, Lanes[] t, Lanes[] u, Lanes[] width) =>
        rule.Nodes.Zip(rule.LogWeights, (node, logWeight) =>
            new Node(
                stage,
                [.. t.Zip(width, (from, w) => from + node * w)],
                [.. u.Zip(width, (from, w) => from + node * w)],
                Array.ConvertAll(width, w => Log(w) + All(logWeight))
            )
        );

    public sealed record Node(Stage Stage, Lanes[] T, Lanes[] U, Lanes[]? LogWeight);
}
