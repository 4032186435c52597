using System.Globalization;
using DeadOrGone.Numerics;
using MathNet.Numerics.Integration;

namespace DeadOrGone.Dispersal.Observations.Bounds;

/// <summary>A row's true ages are its stated ones plus one shift, from −below to above.</summary>
public sealed record AgeBounds(double Below, double Above) : IRowDetail
{
    /// <summary>At stated ages, which shift with the rest.</summary>
    public Change[] Changes { get; init; } = [];

    public string Key => string.Create(CultureInfo.InvariantCulture, $"{Below} {Above} {Change.Key(Changes)}");
}

/// <summary>One value of the shift, and of the wait from the last sighting to the departure.</summary>
/// <param name="Bin">The shift's place among the row's.</param>
internal readonly record struct ShiftNode(int Bin, double Shift, double Wait, double Weight);

/// <summary>The quadrature over a row's shift. Its panels end wherever an age meets the start age or the minimum dispersal age.</summary>
internal sealed class Shifts(DispersalSettings settings, Resolution level)
{
    private readonly GradedPanels _panels = level.Panels(settings.Hazard.TimeScale / 2);
    private readonly GaussLegendreRule _census = new(0, 1, 3 + 2 * level.Narrowing + level.Grading);
    private readonly double _reach = level.Span(settings.Hazard.TimeScale);

    /// <summary>In order. The weights include the stable age distribution, or for an arrival the bounds' width.</summary>
    public (ShiftNode[] Nodes, AgeBin[] Bins) Of(Row row, AgeBounds bounds, bool mayLeave, bool arrived)
    {
        if (bounds is { Below: 0, Above: 0 })
            return ([new ShiftNode(0, 0, 0, 1)], [default]);
        double start = settings.StartAge,
            alpha = settings.MinDispersalAge,
            from = Math.Max(
                -bounds.Below,
                arrived ? Math.Max(start - row.Exit, settings.EarliestArrival - row.Entry) : start - row.Exit
            ),
            to = Math.Min(bounds.Above, Math.Max(from, 0) + _reach),
            width = bounds.Below + bounds.Above;
        double[] kinks =
        [
            start - row.Exit,
            start - row.Entry,
            .. bounds.Changes.Select(change => start - change.At),
            .. mayLeave || arrived
                ? [alpha - row.Exit, alpha - row.Entry, alpha - row.Exit - settings.CensusInterval]
                : (double[])[],
        ];
        double slack = 1e-9 * (to - from);
        double[] cuts = [from, .. kinks.Where(kink => kink > from + slack && kink < to - slack).Distinct().Order(), to];
        List<ShiftNode> nodes = [];
        List<AgeBin> bins = [];
        for (int piece = 1; piece < cuts.Length; piece++)
        {
            double edge = cuts[piece - 1],
                singular = Math.Min(
                    edge,
                    kinks.Where(kink => kink <= edge + slack).DefaultIfEmpty(double.NegativeInfinity).Max()
                );
            foreach ((double shift, double weight) in _panels.Over(edge, cuts[piece], singular, from))
            {
                double prior =
                    !arrived ? Math.Exp(Math.Clamp(-settings.GrowthRate * (shift - from), -300, 300))
                    : double.IsFinite(width) ? 1 / width
                    : 1;
                nodes.Add(new ShiftNode(nodes.Count, shift, 0, weight * prior));
                bins.Add(new AgeBin(edge, weight, shift));
                edge += weight;
            }
        }
        return ([.. nodes], [.. bins]);
    }

    /// <summary>The nodes of a departure, which with a census interval is a second integral.</summary>
    public IEnumerable<ShiftNode> OfDeparture(Row row, ShiftNode[] nodes, bool mayLeave) =>
        settings.CensusInterval == 0 ? nodes : nodes.SelectMany(node => Waits(row.Exit + node.Shift, node, mayLeave));

    private IEnumerable<ShiftNode> Waits(double lastAge, ShiftNode node, bool mayLeave)
    {
        double interval = settings.CensusInterval,
            toStart = settings.StartAge - lastAge,
            toLeaving = mayLeave ? settings.MinDispersalAge - lastAge : double.PositiveInfinity;
        IEnumerable<(double Node, double Weight)> waits =
            toLeaving <= 0 ? _panels.Panel(_census, 0, interval, Math.Max(toStart, toLeaving))
            : toLeaving >= interval ? _panels.Panel(_census, 0, interval, toStart)
            : _panels
                .Panel(_census, 0, toLeaving, toStart)
                .Concat(_panels.Panel(_census, toLeaving, interval, toLeaving));
        return waits.Select(wait => node with { Wait = wait.Node, Weight = node.Weight * wait.Weight });
    }
}
