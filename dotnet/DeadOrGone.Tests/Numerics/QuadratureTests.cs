using DeadOrGone.Numerics;
using MathNet.Numerics.Distributions;

namespace DeadOrGone.Tests.Numerics;

public class QuadratureTests
{
    [Test]
    public void AGaussRuleSumsPolynomialsAsItsSampleDoes()
    {
        var rng = new Rng(1);
        double[] x = [.. Enumerable.Range(0, 5000).Select(_ => Math.Exp(0.3 * rng.Normal())).Order()];
        double[] counts = [.. x.Select(_ => 1 + Math.Floor(3 * rng.NextDouble()))];
        (double[] nodes, double[] weights) = GaussRule.For(x, counts, 8)!.Value;
        for (int degree = 0; degree < 16; degree++)
        {
            double Moment(double[] at, double[] mass) =>
                at.Zip(mass, (point, weight) => weight * Math.Pow(point, degree)).Sum();
            Assert.That(Moment(nodes, weights), Is.EqualTo(Moment(x, counts)).Within(1e-8).Percent);
        }
    }

    [Test]
    public void TooFewDistinctPointsHaveNoRule() =>
        Assert.That(GaussRule.For([1, 1, 2, 2, 3], [1, 1, 1, 1, 1], 4), Is.Null);

    [Test]
    public void TheUnitRulesIntegratePowers()
    {
        Assert.That(Integral(Quadrature.Smooth, x => 16 * Math.Pow(x, 15)), Is.EqualTo(1).Within(1e-12));
        Assert.That(Integral(Quadrature.SingularStart, x => 0.3 * Math.Pow(x, -0.7)), Is.EqualTo(1).Within(1e-7));
    }

    [Test]
    public void TheHalfLineRuleIntegratesGammaDensities([Values(0.05, 1, 4, 50)] double shape) =>
        Assert.That(
            Integral(Quadrature.HalfLine, x => x > 0 ? Math.Exp(Gamma.PDFLn(shape, 1, x)) : 0),
            Is.EqualTo(1).Within(1e-7)
        );

    private static double Integral(Quadrature rule, Func<double, double> function) =>
        rule.Nodes.Zip(rule.LogWeights, (node, logWeight) => Math.Exp(logWeight) * function(node)).Sum();
}
