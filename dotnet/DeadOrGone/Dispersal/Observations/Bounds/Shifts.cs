using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;
using MathNet.Numerics.Integration;

namespace DeadOrGone.Dispersal.Observations.Bounds;

/// <summary>What weighs a row's shifts before anything is known of its fate.</summary>
internal enum ShiftPrior : byte
{
    /// <summary>The density of its arrival, whose age is an outcome.</summary>
    Arrival,

    /// <summary>That of an arrival before its entry.</summary>
    GivenArrival,

    /// <summary>The stable age distribution of immigrants.</summary>
    EarlierArrival,

    /// <summary>That of natives. Only this one's panels are shared between rows, so its bins come last.</summary>
    Present,
}

/// <summary>One value of the shift, and of the wait from the last sighting to the departure.</summary>
/// <param name="Bin">The shift's place among the row's.</param>
internal readonly record struct ShiftNode(int Bin, double Shift, double Wait, double Weight)
{
    /// <summary>The wait's place among those of its shift.</summary>
    public int WaitPlace { get; init; }
}

/// <summary>A row's shifts: its own nodes, in order, and then a range that is left to panels shared with other rows.</summary>
internal sealed record ShiftRange(ShiftNode[] Own, double Least, double SharedFrom, double Most);

/// <summary>The quadrature over a row's shift. Its panels end wherever an age meets the start age or the minimum dispersal age.</summary>
/// <param name="jumps">Ages at which they end too.</param>
internal sealed class Shifts(DispersalSettings settings, double[] jumps, Resolution level)
{
    private readonly GradedPanels _panels = level.Panels(settings.Hazard.TimeScale / 2);
    private readonly GaussLegendreRule _census = new(0, 1, 4 + 2 * level.Waits + level.Grading);
    private readonly double _reach = level.Span(settings.Hazard.TimeScale);

    /// <summary>The weights include the stable age distribution, or for an arrival the bounds' width.</summary>
    /// <param name="bins">Gains one for each of the row's own nodes.</param>
    public ShiftRange Of(Row row, AgeBounds bounds, bool mayLeave, ShiftPrior prior, List<AgeBin> bins)
    {
        int firstBin = bins.Count;
        if (bounds is { Below: 0, Above: 0 })
        {
            bins.Add(default);
            return new([new ShiftNode(firstBin, 0, 0, 1)], 0, 0, 0);
        }
        double start = settings.StartAge,
            least = Math.Max(-bounds.Below, start - row.Exit - row.Within),
            from = prior switch
            {
                ShiftPrior.Present => least,
                ShiftPrior.Arrival => Math.Max(least, settings.EarliestArrival - row.Entry),
                _ => Math.Max(least, settings.MinDispersalAge - row.Entry + bounds.SinceOrigin),
            },
            to = Math.Min(bounds.Above, Math.Max(from, 0) + _reach),
            width = bounds.Below + bounds.Above,
            reachesStart = start - row.Entry;
        IEnumerable<(double Shift, double Weight)> own = Cut(row, bounds, from, to, mayLeave, prior);
        bool shares = prior == ShiftPrior.Present && bounds.Changes is []
            && to - Math.Max(from, reachesStart) > settings.Hazard.TimeScale;
        // Under a steep hazard the least shifts decide both integrals, and unless they have the same nodes the ratio is unbounded.
        if (shares)
            own = from > reachesStart ? own.Take(GradedPanels.Order) : own.TakeWhile(node => node.Shift < reachesStart);
        List<ShiftNode> nodes = [];
        double edge = from;
        foreach ((double shift, double weight) in own)
        {
            double density =
                prior >= ShiftPrior.EarlierArrival ? Math.Exp(LogOfStableShare(shift - least))
                : double.IsFinite(width) ? 1 / width
                : 1;
            nodes.Add(new ShiftNode(firstBin + nodes.Count, shift, 0, weight * density));
            bins.Add(new AgeBin(edge, weight, shift));
            edge += weight;
        }
        return new([.. nodes], from, !shares ? to : from > reachesStart ? edge : reachesStart, to);
    }

    /// <summary>The panels of true age that a stated age crosses over the shared range.</summary>
    /// <param name="wait">The longest time from that age to a departure.</param>
    public IEnumerable<AlignedPanel> Shared(double stated, ShiftRange range, bool mayLeave, double wait)
    {
        double start = settings.StartAge,
            alpha = settings.MinDispersalAge;
        double[] kinks =
        [
            start,
            .. new[] { alpha - wait, alpha }.Where(kink => mayLeave && kink > start).Distinct(),
            double.PositiveInfinity,
        ];
        return kinks
            .Zip(kinks.Skip(1), (kink, next) =>
                _panels.Aligned(
                    Math.Max(kink, stated + range.SharedFrom),
                    Math.Min(next, stated + range.Most),
                    kink,
                    stated + range.Least
                )
            )
            .SelectMany(panels => panels)
            .SelectMany(panel =>
                GradedPanels.Pieces(panel.From, panel.To, jumps.SelectMany(age => new[] { age - wait, age }))
                    .Select(piece => panel with { From = piece.From, To = piece.To })
            );
    }

    /// <summary>A panel's ages, as shifts of a stated age of 0. The stable age distribution is taken from its start.</summary>
    public (ShiftNode[] Nodes, AgeBin[] Bins) Of(AlignedPanel panel)
    {
        (ShiftNode[] nodes, AgeBin[] bins) = (new ShiftNode[GradedPanels.Order], new AgeBin[GradedPanels.Order]);
        double edge = panel.From;
        foreach ((int k, (double age, double weight)) in _panels.Nodes(panel).Index())
        {
            nodes[k] = new ShiftNode(k, age, 0, weight * Math.Exp(LogOfStableShare(age - panel.From)));
            bins[k] = new AgeBin(edge, weight, age);
            edge += weight;
        }
        return (nodes, bins);
    }

    public double LogOfStableShare(double olderBy) => Math.Clamp(-settings.GrowthRate * olderBy, -300, 300);

    /// <summary>True ages at arrival, each weighted by its chance that bounds of this width lie wholly past the start age.</summary>
    public ShiftNode[] PastStart(double width)
    {
        double start = settings.StartAge,
            alpha = settings.MinDispersalAge;
        return
        [
            .. _panels
                .Over(start, start + width, alpha)
                .Concat(_panels.Over(start + width, start + width + _reach, alpha, start))
                .Select(node => new ShiftNode(0, node.Node, 0, node.Weight * Math.Min(1, (node.Node - start) / width))),
        ];
    }

    /// <summary>The nodes of a departure, which within an interval is a second integral.</summary>
    public IEnumerable<ShiftNode> OfDeparture(Factor exit, ShiftNode[] nodes, bool mayLeave) =>
        exit.LongestWait == 0 ? nodes : nodes.SelectMany(node => Waits(exit, node, mayLeave));

    private IEnumerable<(double Shift, double Weight)> Cut(
        Row row,
        AgeBounds bounds,
        double from,
        double to,
        bool mayLeave,
        ShiftPrior prior
    )
    {
        double slack = 1e-9 * (to - from);
        double[] ages = [row.Exit, row.Exit + row.Within, row.Entry, row.Entry - bounds.SinceOrigin],
            kinks =
            [
                .. ages.Concat(bounds.Changes.Select(change => change.At)).Select(age => settings.StartAge - age),
                .. mayLeave || prior != ShiftPrior.Present ? ages.Select(age => settings.MinDispersalAge - age) : [],
            ];
        double Singular(double edge) =>
            Math.Min(edge, kinks.Where(kink => kink <= edge + slack).DefaultIfEmpty(double.NegativeInfinity).Max());
        return GradedPanels
            .Pieces(from, to, kinks.Concat(jumps.SelectMany(jump => ages.Select(age => jump - age))))
            .SelectMany(piece => _panels.Over(piece.From, piece.To, Singular(piece.From), from));
    }

    /// <summary>Ages below the start age count for nothing.</summary>
    private IEnumerable<ShiftNode> Waits(Factor exit, ShiftNode node, bool mayLeave)
    {
        double toStart = settings.StartAge - exit.Age - node.Shift,
            toLeaving = mayLeave ? settings.MinDispersalAge - exit.Age - node.Shift : double.PositiveInfinity,
            from = Math.Max(exit.ShortestWait, toStart),
            to = exit.LongestWait;
        IEnumerable<(double Node, double Weight)> waits = GradedPanels
            .Pieces(from, to, jumps.Select(age => age - exit.Age - node.Shift).Append(toLeaving))
            .SelectMany(piece =>
                _panels.Panel(_census, piece.From, piece.To, toLeaving <= piece.From ? Math.Max(toStart, toLeaving) : toStart)
            );
        return waits.Select(
            (wait, k) => node with { Wait = wait.Node, Weight = node.Weight * wait.Weight, WaitPlace = k }
        );
    }
}
