using System.Numerics.Tensors;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using Column = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace DeadOrGone.Tests.Sampling;

[Category("AnyWidth")]
public class SmoothTests
{
    private const int Cells = 120,
        Coefficients = 12;

    [TestCase(10_000, 1.0)]
    [TestCase(300, 0.0)]
    public void APoissonSplineHasThePosteriorThatLaplacesMethodGives(int events, double wiggle)
    {
        double[] x = [.. Enumerable.Range(0, Cells).Select(i => (i + 0.5) / Cells)];
        Parameter[] parameters = [Slope("level"), .. Term("spline", Coefficients, isSmooth: true), Slope("slope")];
        var model = new PoissonRegression(
            Array.ConvertAll(x, at => (double[])[1, 0, .. Basis(at), at - 0.5]),
            Array.ConvertAll(x, at => wiggle * Math.Sin(9 * at)),
            events
        );
        double[][] draws = Sample(new ParameterSpace(parameters), model, leastEss: 700);

        // The oracle integrates over the sd on a grid, with the coefficients normal about their mode at each.
        var grid = Enumerable.Range(0, 200).Select(k => (k + 0.5) / 50).Select(sd => (sd, fit: model.Laplace(sd)));
        var fits = grid.ToArray();
        double highest = fits.Max(each => each.fit.LogMass - each.sd * each.sd / 2);
        double[] weights = [.. fits.Select(each => Math.Exp(each.fit.LogMass - each.sd * each.sd / 2 - highest))];
        for (int p = 0; p < parameters.Length; p++)
        {
            double Moment(int power) =>
                fits.Zip(weights, (each, weight) =>
                        weight
                        * (
                            p == 1
                                ? Math.Pow(each.sd, power)
                                : Math.Pow(each.fit.Mode[p], power) + (power - 1) * each.fit.Variance[p]
                        )
                    )
                    .Sum() / weights.Sum();
            double sd = Math.Sqrt(Moment(2) - Moment(1) * Moment(1));
            Assert.That(draws.Average(draw => draw[p]), Is.EqualTo(Moment(1)).Within(0.15 * sd), parameters[p].Name);
            Assert.That(draws.Select(draw => draw[p]).StandardDeviation(), Is.EqualTo(sd).Within(15).Percent);
        }
    }

    [Test]
    public void CompetingSplinesMixBesideARandomTerm()
    {
        var rng = new Rng(2);
        double[] x = [.. Enumerable.Range(0, Cells).Select(i => (i + 0.5) / Cells)],
            y = Array.ConvertAll(x, at => 0.9 * at + 0.1 * rng.NextDouble()),
            effects = Oracles.Near(new double[10], rng, 0.3);
        var space = new ParameterSpace([
            Slope("level"),
            .. Term("site", 10, isSmooth: false),
            .. Term("first", Coefficients, isSmooth: true),
            Slope("slope"),
            .. Term("second", Coefficients, isSmooth: true),
        ]);
        IEnumerable<double> Site(int i) => effects.Select((_, j) => i % 10 == j ? 1.0 : 0);
        double[] Row(int i) =>
            [1, 0, .. Site(i), 0, .. Basis(x[i]), x[i] - 0.5, 0, .. Basis(y[i])];
        var model = new PoissonRegression(
            [.. Enumerable.Range(0, Cells).Select(Row)],
            [.. x.Select((at, i) => Math.Sin(9 * at) + 0.5 * Math.Cos(14 * y[i]) + effects[i % 10])],
            10_000
        );
        Assert.That((space.Globals, space.Leading), Is.EqualTo((5, 29)));
        Sample(space, model, leastEss: 400);

        double[] point = Oracles.Near(space.Start(), rng, 0.1);
        ParameterSpace standardised = space.StandardisedAt(point, model, new RunControl());
        Oracles.AssertGradientIsNumerical(standardised.Posterior(model), point);
        Assert.That(standardised.Unconstrain(standardised.Constrain([point])[0]), Is.EqualTo(point).Within(1e-8));
    }

    [Test]
    public void APartnerIsFoundAcrossASmooth()
    {
        var space = new ParameterSpace([
            new("shape", Transform.Log, 1, 3, Prior.LogNormal(3, 1)),
            .. Term("spline", 5, isSmooth: true),
            new("rate", Transform.Rate, 1, 2, Prior.LogNormal(1, 1)) { PartnerOffset = -7 },
        ]);
        Assert.That(space.Start()[2], Is.EqualTo(Math.Log(3 / 2.0)).Within(1e-12));
    }

    private static double[][] Sample(ParameterSpace plain, ILikelihood model, double leastEss)
    {
        (var settings, var control, var rng) = (new SamplerSettings(4, 1000, 500, 1), new RunControl(), new Rng(1));
        (ParameterSpace space, NormalApproximation[] modes) = plain.Standardised(
            new ModeSearch(plain.SearchPosterior(model), rng, control) { Scatter = plain.Scatter }.From(plain.Start()),
            model,
            rng,
            control
        );
        Chain[] chains = Chain.Run(
            [new Problem(_ => space.Posterior(model), modes, chain => settings.Stream(0, chain))],
            settings,
            control
        )[0];
        double[][] draws = space.Constrain(chains.SelectMany(chain => chain.Draws));
        var diagnostics = new Diagnostics(settings.Chains, settings.Draws);
        double ess = Enumerable.Range(0, space.Count).Min(p => diagnostics.Of([.. draws.Select(d => d[p])]).BulkEss);
        TestContext.Out.WriteLine($"ESS {ess:F0} from {chains.Sum(chain => chain.Gradients)} gradients");
        Assert.That((modes.Length, chains.Sum(chain => chain.Health.Divergences)), Is.EqualTo((1, 0)));
        Assert.That(ess, Is.GreaterThan(leastEss));
        return draws;
    }

    private static Parameter Slope(string name) => new(name, Transform.Identity, 1, 0, Prior.Normal(0, 10));

    private static IEnumerable<Parameter> Term(string name, int count, bool isSmooth) =>
        Enumerable
            .Range(0, count)
            .Select(j => Parameter.Effect($"{name}[{j}]"))
            .Prepend(Parameter.Spread(name) with { IsSmooth = isSmooth });

    /// <summary>
    /// Cubic B-splines on [0, 1], summed twice so that the coefficients are their second differences.
    /// </summary>
    private static double[] Basis(double x)
    {
        static double Cubic(double distance) =>
            (Math.Pow(Math.Max(0, 2 - distance), 3) - 4 * Math.Pow(Math.Max(0, 1 - distance), 3)) / 6;
        double Summed(int j, double at) =>
            Enumerable
                .Range(j + 2, Coefficients - j)
                .Sum(k => (k - j - 1) * Cubic(Math.Abs(at * (Coefficients - 1) + 1 - k)));
        return [.. Enumerable.Range(0, Coefficients).Select(j => Summed(j, x) - x * Summed(j, 1))];
    }

    private sealed class PoissonRegression(double[][] design, double[] logRates, int events) : ILikelihood
    {
        private readonly double[] _counts = Counts(logRates, events);

        public double LogLikelihood(ReadOnlySpan<double> theta, Span<double> gradient)
        {
            double total = 0;
            for (int i = 0; i < design.Length; i++)
            {
                double log = TensorPrimitives.Dot(theta, design[i]),
                    mean = Math.Exp(log);
                total += _counts[i] * log - mean;
                TensorPrimitives.MultiplyAdd(design[i], _counts[i] - mean, gradient, gradient);
            }
            return total;
        }

        /// <summary>By Newton's method, for a design of a level, an sd, its coefficients and a slope.</summary>
        public (Column Mode, Column Variance, double LogMass) Laplace(double sd)
        {
            Matrix<double> x = CreateMatrix.DenseOfRowArrays(design),
                prior = CreateMatrix.DenseDiagonal(x.ColumnCount, x.ColumnCount, j =>
                    j >= 2 && j < 2 + Coefficients ? 1 / (sd * sd) : 0.01
                ),
                curvature = prior;
            Column mode = CreateVector.Dense(x.ColumnCount, j => j == 0 ? Math.Log(_counts.Average()) : 0);
            for (int step = 0; step < 8; step++)
            {
                Column means = (x * mode).PointwiseExp();
                curvature = x.TransposeThisAndMultiply(x.MapIndexed((i, _, value) => value * means[i])) + prior;
                mode += curvature.Solve((CreateVector.Dense(_counts) - means) * x - prior * mode);
            }
            double height = LogLikelihood(mode.ToArray(), new double[mode.Count]) - mode * prior * mode / 2;
            return (
                mode,
                curvature.Inverse().Diagonal(),
                height - Coefficients * Math.Log(sd) - curvature.Cholesky().DeterminantLn / 2
            );
        }

        private static double[] Counts(double[] logRates, int events)
        {
            var rng = new Rng(1);
            double total = logRates.Sum(Math.Exp);
            return Array.ConvertAll(logRates, log => (double)Poisson.Sample(rng, events * Math.Exp(log) / total));
        }
    }
}
