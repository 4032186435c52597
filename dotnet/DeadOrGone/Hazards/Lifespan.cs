using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Hazards;

/// <summary>The pace and shape of the life that remains at some age.</summary>
public readonly record struct Lifespan(double Expectancy, double Entropy, double Gini)
{
    private const double NegligibleLogSurvival = -32;

    /// <param name="risk">The factor by which covariates multiply the hazard.</param>
    public static Lifespan Of(Hazard hazard, double age, double risk)
    {
        double soon = risk * hazard.Evaluate(All(age + hazard.Form.TimeScale / 1000)).Rate[0];
        double scale = Math.Min(hazard.LongestQuadratureScale, 2 / soon);
        Lanes atStart = hazard.Evaluate(All(age)).Cumulative, area = default, logArea = default, squareArea = default;
        Quadrature rule = Quadrature.HalfLine;
        for (int k = Quadrature.HalfLineFirstNode(1); k + Lanes.Count <= rule.Nodes.Length; k += Lanes.Count)
        {
            Lanes logSurvival = risk * (atStart - hazard.Evaluate(All(age) + scale * new Lanes(rule.Nodes, k)).Cumulative);
            Lanes survival = Exp(logSurvival), weighted = survival * Exp(new Lanes(rule.LogWeights, k));
            area += weighted;
            logArea += weighted * Vector.MaxNative(logSurvival, All(-700));
            squareArea += weighted * survival;
            if (logSurvival[Lanes.Count - 1] < NegligibleLogSurvival) break;
        }
        double total = Vector.Sum(area);
        return new Lifespan(scale * total, -Vector.Sum(logArea) / total, 1 - Vector.Sum(squareArea) / total);
    }
}
