using DeadOrGone.Numerics;

namespace DeadOrGone.Tests.Numerics;

public class CubatureTests
{
    [Test]
    public void AFewPositiveWeightsSumFunctionsThatWereNeverShown()
    {
        var rng = new Rng(1);
        (double X, double Y)[] points = [.. Enumerable.Range(0, 800).Select(_ => (rng.NextDouble(), rng.Normal()))];
        double[] AnyFunction()
        {
            (double a, double b) = (rng.Normal(), 0.2 * rng.Normal());
            return Array.ConvertAll(points, point => Math.Exp(a * point.X + b * point.Y));
        }
        double[][] shown = [.. Enumerable.Range(0, 200).Select(_ => AnyFunction())];
        var rule = Cubature.Rule(
            shown,
            Array.ConvertAll(shown, values => values.Sum()),
            [.. points.Select(_ => 1.0)],
            1e-4,
            800,
            new RunControl()
        )!;
        Assert.That(rule, Has.Length.LessThan(100));
        Assert.That(rule.Min(node => node.Weight), Is.Positive);
        double[] unseen = AnyFunction();
        Assert.That(rule.Sum(node => node.Weight * unseen[node.Point]), Is.EqualTo(unseen.Sum()).Within(1e-3));
    }

    [Test]
    public void TheFinestGradingIntegratesASingularDensity([Values(0.5, 1.3, 4)] double shape) =>
        Assert.That(
            new GradedPanels(3, 0.5, DeadOrGone.Dispersal.Observations.Resolution.Finest.Grading)
                .Over(1, 60, 1, 1)
                .Sum(node => node.Weight * Math.Pow(node.Node - 1, shape - 1) * Math.Exp(1 - node.Node)),
            Is.EqualTo(MathNet.Numerics.SpecialFunctions.Gamma(shape)).Within(1e-7)
        );
}
