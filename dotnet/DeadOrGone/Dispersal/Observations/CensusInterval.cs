using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Observations;

/// <summary>The ages at which a departure may have happened, with their quadrature weights.</summary>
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
    public static IEnumerable<Node> Nodes(ExitForm form, Lanes[] t, Lanes[] u, Lanes[] intervals, StudyDesign design)
    {
        if (form.Census == Census.None)
            return [new Node(form.Stage, t, u, null)];
        // Nobody leaves before the minimum age, so an interval across it is two integrals.
        bool across = form.Census == Census.AcrossMinDispersalAge;
        Quadrature rule = form.Census == Census.Smooth ? Quadrature.Smooth : Quadrature.SingularStart;
        double[] jumps = Array.ConvertAll(design.Jumps, age => age - design.Settings.StartAge);
        Lanes[] young = Array.ConvertAll(u, past => across ? -past : default);
        IEnumerable<Node> older = Over(
            rule,
            form.Stage,
            [.. t.Zip(young, (age, wait) => age + wait)],
            Array.ConvertAll(u, past => Vector.MaxNative(past, Lanes.Zero)),
            [.. intervals.Zip(young, (interval, wait) => interval - wait)],
            jumps
        );
        if (!form.Ending!.Value.CanDie)
            return older;
        Stage first = across ? form.Stage with { Leaving = Leaving.None } : form.Stage;
        return older
            .Concat(across ? Over(rule, first, t, u, young, jumps) : [])
            .Concat(design.Settings.DeathAtBirth ? AtBirth(first, t, u) : []);
    }

    /// <summary>An interval that opens at the start age holds the deaths at that very age too.</summary>
    private static Node[] AtBirth(Stage stage, Lanes[] t, Lanes[] u) =>
        Flat(t).Contains(0)
            ?
            [
                new(
                    stage,
                    t,
                    Array.ConvertAll(u, past => Vector.MaxNative(past, All(1e-200))),
                    Array.ConvertAll(t, age => Log(Vector.ConditionalSelect(Vector.Equals(age, Lanes.Zero), Lanes.One, default)))
                ),
            ]
            : [];

    /// <summary>The rule over each piece between the hazard's jumps. A row with fewer pieces has some of no width.</summary>
    private static IEnumerable<Node> Over(Quadrature rule, Stage stage, Lanes[] t, Lanes[] u, Lanes[] widths, double[] jumps)
    {
        for (var from = new Lanes[t.Length]; ;)
        {
            Lanes[] to = [.. widths];
            foreach (double jump in jumps)
            {
                for (int i = 0; i < t.Length; i++)
                {
                    Lanes wait = All(jump) - t[i],
                        slack = 1e-9 * widths[i];
                    var cuts = Vector.GreaterThan(wait, from[i] + slack) & Vector.LessThan(wait, to[i] - slack);
                    to[i] = Vector.ConditionalSelect(cuts, wait, to[i]);
                }
            }
            foreach ((double node, double logWeight) in rule.Nodes.Zip(rule.LogWeights))
            {
                Lanes[] waits = [.. from.Zip(to, (start, end) => start + node * (end - start))];
                yield return new Node(
                    stage,
                    [.. t.Zip(waits, (age, wait) => age + wait)],
                    [.. u.Zip(waits, (age, wait) => age + wait)],
                    [.. from.Zip(to, (start, end) => Log(end - start) + All(logWeight))]
                );
            }
            if (to.AsSpan().SequenceEqual(widths))
                yield break;
            from = to;
            rule = Quadrature.Smooth;
        }
    }

    public sealed record Node(Stage Stage, Lanes[] T, Lanes[] U, Lanes[]? LogWeight);
}
