using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Hazards;

/// <summary>The pace and shape of the life that remains at some age. It is infinite where survival never reaches 0.</summary>
public readonly record struct Lifespan(double Expectancy, double Entropy, double Gini);

public sealed class LifespanIntegrator(Hazard hazard)
{
    private const double NegligibleLogSurvival = -32;
    private readonly HalfLineNodes _nodes = new();

    /// <param name="risk">The factor by which covariates multiply the hazard.</param>
    public Lifespan At(double age, double risk)
    {
        double soon = risk * hazard.Evaluate(All(age + hazard.Form.TimeScale / 1000)).Rate[0];
        Lanes atStart = hazard.Evaluate(All(age)).Cumulative,
            area = default,
            logArea = default,
            squareArea = default;
        _nodes.Lay(Math.Min(hazard.LongestQuadratureScale, 2 / soon), 1, []);
        ReadOnlySpan<HazardValue> Values() =>
            hazard.Evaluate((Lanes[])[.. Enumerable.Range(0, _nodes.Vectors).Select(i => _nodes.At(i).Distance + All(age))]);
        while (risk * (atStart - Values()[^1].Cumulative)[Lanes.Count - 1] > NegligibleLogSurvival)
        {
            if (!_nodes.Extend())
                return new Lifespan(double.PositiveInfinity, double.NaN, double.NaN);
        }
        ReadOnlySpan<HazardValue> values = hazard.Values;
        for (int i = 0; i < values.Length; i++)
        {
            Lanes logSurvival = Vector.MaxNative(All(-300), risk * (atStart - values[i].Cumulative));
            Lanes survival = Exp(logSurvival),
                weighted = survival * Exp(_nodes.At(i).LogWeight);
            area += weighted;
            logArea += weighted * logSurvival;
            squareArea += weighted * survival;
        }
        double total = Vector.Sum(area);
        return new Lifespan(total, -Vector.Sum(logArea) / total, 1 - Vector.Sum(squareArea) / total);
    }
}
