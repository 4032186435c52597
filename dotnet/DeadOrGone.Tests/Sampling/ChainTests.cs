using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace DeadOrGone.Tests.Sampling;

public class ChainTests
{
    private static readonly Matrix<double> Covariance = CreateMatrix.DenseOfArray(
        new[,]
        {
            { 1, 99, 0.005 },
            { 99, 10_000, 0.5 },
            { 0.005, 0.5, 0.0001 },
        }
    );

    private static readonly Matrix<double> Precision = Covariance.Inverse();

    private static readonly Target Gaussian = new(3, point =>
    {
        var offset = CreateVector.Dense(point) - 1;
        return (-0.5 * offset * Precision * offset, (-Precision * offset).ToArray());
    });

    [Test]
    public void RecoversACorrelatedGaussian()
    {
        double[][] draws = Sample(Gaussian);
        for (int i = 0; i < 3; i++)
        {
            AssertFollows(draws.Select(draw => draw[i]), x => Normal.CDF(1, Math.Sqrt(Covariance[i, i]), x));
            for (int j = 0; j <= i; j++)
                Assert.That(
                    draws.Select(d => d[i]).Covariance(draws.Select(d => d[j])),
                    Is.EqualTo(Covariance[i, j]).Within(6).Percent
                );
        }
    }

    [Test, Category("AnyWidth")]
    public void RecoversASkewedTarget()
    {
        var logOfGamma = new Target(1, z => (0.5 * z[0] - Math.Exp(z[0]), [0.5 - Math.Exp(z[0])]));
        AssertFollows(Sample(logOfGamma).Select(draw => Math.Exp(draw[0])), x => Gamma.CDF(0.5, 1, x));
    }

    [Test, Category("AnyWidth")]
    public void ACorrectedSurrogateGivesTheTrueDensity()
    {
        var surrogate = new Target(1, z => (0.6 * z[0] - Math.Exp(z[0]), [0.6 - Math.Exp(z[0])]));
        AssertFollows(
            Sample(surrogate, correction: z => 0.2 * z[0]).Select(draw => Math.Exp(draw[0])),
            x => Gamma.CDF(0.8, 1, x)
        );
    }

    [Test, Category("AnyWidth")]
    public void RecoversAHeavyTailedTarget()
    {
        var student = new Target(2, z =>
            (z.Sum(x => -2 * Math.Log(1 + x * x / 3)), [.. z.Select(x => -4 * x / (3 + x * x))])
        );
        double[] draws = [.. Sample(student).SelectMany(draw => draw)];
        AssertFollows(draws, x => StudentT.CDF(0, 1, 3, x));
        Assert.That(
            draws.Count(x => Math.Abs(x) > StudentT.InvCDF(0, 1, 3, 0.995)) / (double)draws.Length,
            Is.EqualTo(0.01).Within(0.003)
        );
    }

    [Test, Category("AnyWidth")]
    public void ModesThatNoChainCouldCrossBetweenGetTheirRightWeights()
    {
        var mixture = new Target(1, z =>
        {
            (double narrow, double wide) = (0.75 * Normal.PDF(-3, 0.1, z[0]), 0.25 * Normal.PDF(3, 0.4, z[0]));
            return (
                Math.Log(narrow + wide),
                [(narrow * (-3 - z[0]) / 0.01 + wide * (3 - z[0]) / 0.16) / (narrow + wide)]
            );
        });
        AssertFollows(Sample(mixture).SelectMany(draw => draw), x =>
            0.75 * Normal.CDF(-3, 0.1, x) + 0.25 * Normal.CDF(3, 0.4, x)
        );
    }

    [Test, Category("AnyWidth")]
    public void ModesKeepTheirWeightsBesideHiddenVariables()
    {
        var settings = new SamplerSettings(Chains: 4, Draws: 3000, Warmup: 300, Seed: 1);
        MixtureWithHidden[] densities = [.. Enumerable.Range(0, 4).Select(chain => new MixtureWithHidden(new(chain)))];
        NormalApproximation[] modes = new ModeSearch(densities[0], new Rng(1), new RunControl()).Near([
            [-3],
            [3],
        ]);
        var problem = new Problem(c => densities[c], modes, c => settings.Stream(0, c)) { Hidden = densities };
        Chain[] chains = Chain.Run([problem], settings, new RunControl())[0];
        Assert.That(chains.SelectMany(c => c.Draws).Average(z => z[0] > 0 ? 1.0 : 0), Is.EqualTo(0.25).Within(0.02));
        Assert.That(chains[0].Health.Ebfmi, Is.NaN);
    }

    [Test, Category("AnyWidth")]
    public void HealthShowsHeavyTailsAndAPoorSurrogate()
    {
        static ChainHealth Health(Target target, Func<double[], double>? correction = null)
        {
            (var settings, var control) = (new SamplerSettings(1, 4000, 500, 1), new RunControl());
            NormalApproximation[] modes = [NormalApproximation.At(target, new double[target.Dimension], control)];
            var problem = new Problem(_ => target, modes, chain => settings.Stream(0, chain))
            {
                Correction = correction is null ? null : () => correction,
            };
            return Chain.Run([problem], settings, control)[0][0].Health;
        }
        var normal = new Target(10, z => (-z.Sum(x => x * x) / 2, [.. z.Select(x => -x)]));
        var student = new Target(20, z =>
        {
            double spread = 3 + z.Sum(x => x * x);
            return (-11.5 * Math.Log(spread), [.. z.Select(x => -23 * x / spread)]);
        });
        // For a normal in d dimensions, the energy and its change at a new momentum both have a variance of d.
        ChainHealth sound = Health(normal);
        Assert.That(sound.Ebfmi, Is.EqualTo(1).Within(0.1));
        Assert.That((sound.DepthHits, sound.Rejections), Is.EqualTo((0, 0)));
        Assert.That(Health(student).Ebfmi, Is.LessThan(0.2));
        Assert.That(Health(normal, z => -20 * z[0] * z[0]).Rejections, Is.InRange(2500, 3600));
    }

    [Test, Category("AnyWidth")]
    public void ATrajectoryThatIsCutShortSaysSo()
    {
        var normal = new Target(1, z => (-z[0] * z[0] / 2, [-z[0]]));
        var sampler = new Nuts(normal, [0], new(CreateMatrix.DenseIdentity<double>(1)), new Rng(1), new RunControl());
        Assert.That((sampler.Step(1e-4).HitMaxDepth, sampler.Step(0.1).HitMaxDepth), Is.EqualTo((true, false)));
    }

    [Test, Category("AnyWidth")]
    public void HalvedStepsReachTheNeckOfAFunnel()
    {
        // The first coordinate is Normal(0, 1.5), and is the log of the second's sd.
        var funnel = new Target(2, z =>
        {
            double square = z[1] * z[1] * Math.Exp(-2 * z[0]);
            return (-z[0] * z[0] / 4.5 - z[0] - square / 2, [-z[0] / 2.25 - 1 + square, -z[1] * Math.Exp(-2 * z[0])]);
        });
        var sampler = new Nuts(
            funnel,
            [0, 0.5],
            new Metric(CreateMatrix.DenseIdentity<double>(2)),
            new Rng(1),
            new RunControl()
        );
        double[] logSds = [.. Enumerable.Range(0, 200_000).Select(_ => (sampler.Step(0.7), sampler.Position[0]).Item2)];
        // Whole steps are unstable below a log sd of −1.05, where a quarter of the mass lies.
        Assert.That(logSds.Count(x => x < -2) / 2e5, Is.EqualTo(Normal.CDF(0, 1.5, -2)).Within(0.02));
        Assert.That(logSds.Average(), Is.Zero.Within(0.12));
    }

    [Test]
    public void ATransportMapUndoesABananaExactly()
    {
        var banana = new Target(2, z =>
        {
            double away = (z[1] - Math.Sqrt(1 + z[0] * z[0])) / 0.1;
            return (
                -0.5 * (z[0] * z[0] + away * away),
                [-z[0] + away / 0.1 * z[0] / Math.Sqrt(1 + z[0] * z[0]), -away / 0.1]
            );
        });
        var rng = new Rng(1);
        double[][] draws =
        [
            .. Enumerable
                .Range(0, 3000)
                .Select(_ => rng.Normal())
                .Select(x => new[] { x, Math.Sqrt(1 + x * x) + 0.1 * rng.Normal() }),
        ];
        TransportMap map = TransportMapFit.Of(draws, 2)!;
        double[][] straight = Array.ConvertAll(draws, map.Inverse);
        Assert.That(straight.Select(u => u[0] * u[0]).Covariance(straight.Select(u => u[1])), Is.Zero.Within(0.1));

        // With every kind of term in play, the density must be the plain one times the Jacobian.
        map = map with
        {
            Bent =
            [
                [0.3, 0.9],
                [0, 0.04],
            ],
            Widening =
            [
                [0, 0.3],
                [0, 0],
            ],
        };
        var density = new TransportedDensity(banana, map);
        double LogOverPlain(double[] u)
        {
            double Slope(int i, int j) => Oracles.Slope(x => density.Plain(j == 0 ? [x, u[1]] : [u[0], x])[i], u[j]);
            return density.Evaluate(u, new double[2])
                - banana.At(density.Plain(u)).Value
                - Math.Log(Slope(0, 0) * Slope(1, 1) - Slope(0, 1) * Slope(1, 0));
        }
        Assert.That(LogOverPlain([1.3, -0.7]), Is.EqualTo(LogOverPlain([-2, 0.4])).Within(1e-7));
        Assert.That(map.Inverse(density.Plain([1.3, -0.7])), Is.EqualTo([1.3, -0.7]).Within(1e-10));
        Oracles.AssertGradientIsNumerical(density, [1.3, -0.7]);
    }

    [Test, Category("AnyWidth")]
    public void ParallelWorkIsDoneOnceWhoeverTakesIt()
    {
        var control = new RunControl { Cores = 3 };
        int[] done = new int[8];
        var work = new ParallelWork(done.Length, part => done[part]++);
        control.Offer(work);
        int slices = 0;
        control.Rotate(1, _ =>
        {
            work.Run();
            return ++slices < 20_000;
        });
        Assert.That(done, Is.All.EqualTo(20_000));
    }

    [Category("AnyWidth")]
    [TestCase(10, 0.3)]
    [TestCase(5000, 0.02)]
    [TestCase(301, 0.9)]
    public void BinomialDrawsFollowTheirDistribution(int trials, double chance)
    {
        var rng = new Rng(1);
        int[] draws = [.. Enumerable.Range(0, 10_000).Select(_ => rng.Binomial(trials, chance))];
        Assert.That(
            draws.Distinct().Max(k => Math.Abs(draws.Count(draw => draw <= k) / 1e4 - Binomial.CDF(chance, trials, k))),
            Is.LessThan(0.0195)
        );
    }

    [Test, Category("AnyWidth")]
    public void StartsAreRetriedUntilOneIsPossible()
    {
        var beyondAWall = new Target(1, z =>
            (z[0] > 1 ? -0.5 * (z[0] - 6) * (z[0] - 6) : double.NegativeInfinity, [6 - z[0]])
        );
        Assert.That(
            new ModeSearch(beyondAWall, new Rng(1), new RunControl()).From([0]).Single().Mode[0],
            Is.EqualTo(6).Within(0.05)
        );
        var impossible = new Target(1, _ => (double.NaN, [0]));
        Assert.Throws<InputException>(() => new ModeSearch(impossible, new Rng(1), new RunControl()).From([0]));
    }

    [Test]
    public void RefittingWhitensAGaussian()
    {
        var rng = new Rng(1);
        Matrix<double> root = Covariance.Cholesky().Factor;
        double[][] draws =
        [
            .. Enumerable.Range(0, 4000).Select(_ => (root * CreateVector.Dense(3, _ => rng.Normal()) + 1).ToArray()),
        ];
        var metric = new Metric(CreateMatrix.DenseOfDiagonalVector(Covariance.Diagonal().PointwiseSqrt()));
        for (int window = 0; window < 3; window++)
            metric = metric.Refit(draws, [.. draws.Select(draw => Gaussian.At(draw).Gradient)]);
        Matrix<double> whitened = metric.Factor.Transpose() * Precision * metric.Factor;
        Assert.That((whitened - CreateMatrix.DenseIdentity<double>(3)).L2Norm(), Is.LessThan(0.05));
    }

    [Test, Category("AnyWidth")]
    public void ACancelledRunStops()
    {
        var control = new RunControl { Cores = 2 };
        control.Cancel();
        Assert.Throws<OperationCanceledException>(() => control.Map(4, task => task));
    }

    private static double[][] Sample(Target target, Func<double[], double>? correction = null)
    {
        var settings = new SamplerSettings(Chains: 4, Draws: 8000, Warmup: 500, Seed: 1);
        var control = new RunControl();
        NormalApproximation[] modes = new ModeSearch(target, settings.Stream(0, -1), control)
        {
            Scatter = rng => Oracles.Near(new double[target.Dimension], rng, 3),
        }.From(new double[target.Dimension]);
        Chain[] chains = Chain.Run(
            [
                new Problem(_ => target, modes, chain => settings.Stream(0, chain))
                {
                    Correction = correction is null ? null : () => correction,
                },
            ],
            settings,
            control
        )[0];
        Assert.That(chains.Sum(chain => chain.Health.Divergences), Is.LessThan(10));
        return [.. chains.SelectMany(chain => chain.Draws)];
    }

    /// <summary>Kolmogorov's distance, at the 0.1% level for 10,000 effective draws.</summary>
    private static void AssertFollows(IEnumerable<double> draws, Func<double, double> distribution)
    {
        double[] sorted = [.. draws.Order()];
        Assert.That(
            sorted.Select((x, rank) => Math.Abs(distribution(x) - (rank + 0.5) / sorted.Length)).Max(),
            Is.LessThan(0.0195)
        );
    }

    /// <summary>x is a mixture of two normals with weights 0.75 and 0.25, and the hidden h is Normal(x, 5).</summary>
    private sealed class MixtureWithHidden(Rng rng) : ILogDensity, IHidden
    {
        private double _hidden;
        private bool _isDue;

        public int Dimension => 1;

        public void RedrawAtNextPoint(bool isKept) => _isDue = true;

        public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
        {
            double x = point[0];
            (_hidden, _isDue) = (_isDue ? x + 5 * rng.Normal() : _hidden, false);
            (double left, double right) = (0.75 * Normal.PDF(-3, 0.2, x), 0.25 * Normal.PDF(3, 0.2, x));
            gradient[0] = (left * (-3 - x) + right * (3 - x)) / 0.04 / (left + right) + (_hidden - x) / 25;
            return Math.Log(left + right) + Normal.PDFLn(x, 5, _hidden);
        }
    }

    private sealed record Target(int Dimension, Func<double[], (double Value, double[] Gradient)> At) : ILogDensity
    {
        public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
        {
            (double value, double[] slopes) = At(point.ToArray());
            slopes.CopyTo(gradient);
            return value;
        }
    }
}
