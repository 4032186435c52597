using MathNet.Numerics.Integration;

namespace DeadOrGone.Numerics;

public readonly record struct AlignedPanel(double From, double To, double Singular);

/// <summary>Gauss panels that are narrow just past a point at which the integrand may be singular.</summary>
/// <param name="shrink">Multiplies the width. Where panels fade it acts in full only near the singular point.</param>
/// <param name="grading">Each step crowds the panels closer to the singular point.</param>
public sealed class GradedPanels(double width, double shrink, int grading)
{
    /// <summary>A panel fills whole vectors.</summary>
    public const int Order = 8;
    private static readonly GaussLegendreRule Rule = new(0, 1, Order);
    private readonly double _power = Math.Min(2 + grading, 5),
        _farShrink = Math.Pow(shrink, 0.6),
        _first = shrink * width / 2 / Math.Pow(8, grading);

    /// <summary>A range cut at those of some points that lie within it by more than rounding.</summary>
    public static IEnumerable<(double From, double To)> Pieces(double from, double to, IEnumerable<double> points)
    {
        double slack = 1e-9 * (to - from);
        foreach (double point in points.Where(point => point < to - slack).Order())
        {
            if (point > from + slack)
                yield return (from, from = point);
        }
        if (from < to)
            yield return (from, to);
    }

    /// <summary>The nodes and weights from one point to a later one.</summary>
    /// <param name="singular">At or before <paramref name="from"/>.</param>
    /// <param name="fading">Panels widen with the distance past this point, as the integrand dies away.</param>
    public IEnumerable<(double Node, double Weight)> Over(
        double from,
        double to,
        double singular,
        double fading = double.PositiveInfinity
    )
    {
        while (from < to)
        {
            double step = Widest(from - singular, from - fading),
                end = from + 1.25 * step > to ? to : from + step;
            foreach ((double, double) node in Panel(Rule, from, end, singular))
                yield return node;
            from = end;
        }
    }

    /// <summary>
    /// Panels no wider than those of <see cref="Over"/>, on a grid that the singular point alone fixes. Overlapping ranges
    /// therefore have most of their panels in common.
    /// </summary>
    public IEnumerable<AlignedPanel> Aligned(double from, double to, double singular, double fading)
    {
        double slack = 1e-9 * _first;
        while (from < to - slack)
        {
            double past = from - singular + slack,
                edge = _first,
                step = shrink * width;
            while (edge <= past)
                edge = 8 * edge + _first;
            if (1.25 * edge >= step)
            {
                while (2 * step <= Widest(past, from - fading))
                    step *= 2;
                edge = (Math.Floor(past / step + 1e-9) + 1) * step;
            }
            double end = Math.Min(to, singular + edge);
            yield return new AlignedPanel(from, end, singular);
            from = end;
        }
    }

    public IEnumerable<(double Node, double Weight)> Nodes(AlignedPanel panel) =>
        Panel(Rule, panel.From, panel.To, panel.Singular);

    /// <summary>One rule, laid evenly in a root of the distance past the singular point.</summary>
    public IEnumerable<(double Node, double Weight)> Panel(
        GaussLegendreRule rule,
        double from,
        double to,
        double singular
    )
    {
        double past = Math.Max(0, from - singular),
            power = past > 4 * (to - from) ? 1 : _power;
        if (power == 1)
            past = 0;
        double low = Math.Pow(past, 1 / power),
            span = Math.Pow(past + (to - from), 1 / power) - low;
        for (int k = 0; k < rule.Order; k++)
        {
            double root = low + span * rule.GetAbscissa(k),
                slope = Math.Pow(root, power - 1);
            yield return (from + (slope * root - past), rule.GetWeight(k) * span * power * slope);
        }
    }

    private double Widest(double pastSingular, double pastFading) =>
        Math.Min(
            7 * pastSingular + _first,
            double.IsFinite(pastFading)
                ? Math.Min(shrink * (width + pastSingular), _farShrink * Math.Max(width, 0.7 * pastFading))
                : shrink * width
        );
}
