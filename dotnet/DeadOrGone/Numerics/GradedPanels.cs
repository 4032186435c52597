using MathNet.Numerics.Integration;

namespace DeadOrGone.Numerics;

/// <summary>Gauss panels that are narrow just past a point at which the integrand may be singular.</summary>
/// <param name="shrink">Multiplies the width, and that of the panels that fade.</param>
/// <param name="grading">Each step crowds the panels closer to the singular point.</param>
public sealed class GradedPanels(double width, double shrink, int grading)
{
    /// <summary>A panel fills whole vectors.</summary>
    public const int Order = 8;
    private static readonly GaussLegendreRule Rule = new(0, 1, Order);
    private readonly double _power = Math.Min(2 + grading, 5),
        _first = shrink * width / 2 / Math.Pow(8, grading);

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
            double step = Math.Min(shrink * Math.Max(width, (from - fading) * 0.7), 7 * (from - singular) + _first),
                end = from + 1.25 * step > to ? to : from + step;
            foreach ((double, double) node in Panel(Rule, from, end, singular))
                yield return node;
            from = end;
        }
    }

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
}
