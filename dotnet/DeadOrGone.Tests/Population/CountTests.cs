using DeadOrGone.Numerics;
using DeadOrGone.Population;
using DeadOrGone.Sampling;
using MathNet.Numerics.Distributions;

namespace DeadOrGone.Tests.Population;

[Category("AnyWidth")]
public class CountTests
{
    [TestCase(1, 0.3)]
    [TestCase(40, 0.1)]
    [TestCase(40, 0.45)]
    [TestCase(200, 0.9)]
    [TestCase(100_000, 0.0002)]
    public void BinomialDrawsHaveTheirDistribution(int trials, double chance) =>
        AssertFollows(rng => CountDraws.Binomial(rng, trials, chance), k => Binomial.CDF(chance, trials, k));

    [TestCase(0.2)]
    [TestCase(15.9)]
    [TestCase(16.1)]
    [TestCase(500)]
    public void PoissonDrawsHaveTheirDistribution(double mean) =>
        AssertFollows(rng => CountDraws.Poisson(rng, mean), k => Poisson.CDF(mean, k));

    [TestCase(30, 12, 10)]
    [TestCase(150, 60, 40)]
    [TestCase(150, 100, 140)]
    public void HypergeometricDrawsHaveTheirDistribution(int all, int marked, int sample) =>
        AssertFollows(
            rng => CountDraws.Hypergeometric(rng, all, marked, sample),
            k => Hypergeometric.CDF(all, marked, sample, k),
            0.012
        );

    [Test]
    public void TheCountRegressionHasItsGradient()
    {
        var counts = new Counts(
            [3, 0, 7.5],
            [0, 0, 1, 2, 2],
            [1, 2, 0.5, 3, 1],
            [
                new(0, [[1, 0.2], [1, -0.7]], [0, 1, 1, 0, 1]),
                new(2, null, [0, -1, 1, 1, 0]),
            ],
            1
        )
        {
            Extra = 4,
        };
        var space = new ParameterSpace([
            .. "abcd".Select(name => new Parameter($"{name}", Transform.Identity, 1, 0, Prior.Normal(0, 1))),
            new("extra", Transform.Log, 1, 1, Prior.LogNormal(1, 1)),
        ]);
        Oracles.AssertGradientIsNumerical(space.Posterior(new CountRegression(counts)), [0.1, -0.4, 0.3, 0.6, -0.2]);
    }

    /// <summary>The largest gap between the distribution functions, which chance keeps below 0.005 here.</summary>
    private static void AssertFollows(Func<Rng, double> draw, Func<double, double> distribution, double within = 0.005)
    {
        const int Draws = 200_000;
        var rng = new Rng(1);
        double below = 0;
        foreach (var (value, count) in Enumerable.Range(0, Draws).CountBy(_ => draw(rng)).OrderBy(each => each.Key))
            Assert.That((below += count) / Draws, Is.EqualTo(distribution(value)).Within(within), $"at {value}");
    }
}
