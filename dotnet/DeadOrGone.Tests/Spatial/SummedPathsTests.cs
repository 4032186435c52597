using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using DeadOrGone.Spatial;
using MathNet.Numerics.Statistics;

namespace DeadOrGone.Tests.Spatial;

public class SummedPathsTests
{
    private static readonly double[] Gaps = [1, 2, 0.5, 1];
    private static readonly Rectangle Plot = new(2, 12, -3, 4);

    [TestCase(0)]
    [TestCase(1)]
    [TestCase(2)]
    public void GradientsAreNumerical(int axes)
    {
        SpatialModel model = Simulated(axes, 60);
        ILikelihood likelihood =
            axes == 0
                ? new OrdinaryLikelihood(model)
                : new RectangleLikelihood(model, new EndGrid(model, 12), new Rng(1));
        ILogDensity density = model.Space().Posterior(likelihood);
        Oracles.AssertGradientIsNumerical(density, Oracles.Near(model.Space().Start(), new Rng(1), 0.2));
        Oracles.AssertAllocatesNothing(density, model.Space().Start());
    }

    [TestCase(0)]
    [TestCase(1)]
    [TestCase(2)]
    public void WithoutGapsTheSumsAreTheParticleFilters(int axes)
    {
        SpatialModel model = Simulated(axes, 100);
        model = model with
        {
            Tracks =
            [
                .. model.Tracks.Where(track =>
                    axes == 0 || track.Occasions[^1] - track.Occasions[0] < track.Occasions.Length
                ),
            ],
        };
        double[] theta = [.. model.Space().Parameters.Select(p => p.Start)];
        ILikelihood summed =
            axes == 0
                ? new OrdinaryLikelihood(model)
                : new RectangleLikelihood(model, new EndGrid(model, 12), new Rng(1));
        var filter = new MarginalLikelihood(model, new Rng(1), new RunControl());
        double[] simulated = [.. Enumerable.Range(0, 100).Select(_ => filter.Log(theta).Value)];
        // The summed likelihood is of steps scaled to a gap of 1.
        double logGaps = model.Tracks.Sum(track => track.Occasions[..^1].Sum(t => 0.5 * axes * Math.Log(Gaps[t])));
        Assert.That(
            summed.LogLikelihood(theta, new double[theta.Length]) - logGaps,
            Is.EqualTo(simulated.Average()).Within(0.4 * simulated.StandardDeviation() + 1e-8)
        );
    }

    [TestCase(0)]
    [TestCase(2)]
    public void SummingPathsOutGivesThePosteriorThatSamplingThemDoes(int axes)
    {
        SpatialModel model = Simulated(axes, 150);
        var settings = new SamplerSettings(2, 2500, 300, 1);
        Assert.That(
            axes == 0 ? OrdinaryLikelihood.Suits(model) : RectangleLikelihood.Suits(model) && EndGrid.For(model).IsCheap
        );
        static double[][] Columns(SpatialDraws[] chains)
        {
            double[][] rows =
            [
                .. chains.SelectMany(chain =>
                    chain.Chain.Draws.Zip(chain.States, double[] (theta, state) =>
                        [.. theta, state.Deviance, state.Living[^1], state.Outside[^1]]
                    )
                ),
            ];
            return [.. rows[0].Select((_, k) => Array.ConvertAll(rows, row => row[k]))];
        }
        var control = new RunControl { Cores = 2 };
        foreach (
            (double[] summed, double[] sampled) in Columns(SpatialFitter.Fit(model, settings, control))
                .Zip(Columns(SpatialChain.Fit(model, settings, control)))
        )
        {
            Assert.That(summed.Average(), Is.EqualTo(sampled.Average()).Within(0.13 * sampled.StandardDeviation()));
            Assert.That(summed.StandardDeviation(), Is.EqualTo(sampled.StandardDeviation()).Within(12).Percent);
        }
    }

    /// <summary>
    /// Two kinds of animal that differ in survival and movement, with recapture that differs between two periods.
    /// </summary>
    private static SpatialModel Simulated(int axes, int animals)
    {
        var rng = new Rng(7);
        Track Live(int animal)
        {
            List<(int Occasion, double X, double Y)> seen =
            [
                (animal / 2 % 3, 2 + 10 * rng.NextDouble(), axes > 1 ? 7 * rng.NextDouble() - 3 : 0),
            ];
            (_, double x, double y) = seen[0];
            for (int t = seen[0].Occasion; t < Gaps.Length && rng.NextDouble() < Math.Pow(0.8, Gaps[t]); t++)
            {
                (x, y) = (
                    x + 2.2 * Math.Sqrt(Gaps[t]) * rng.Normal(),
                    y + (axes > 1 ? 1.8 * Math.Sqrt(Gaps[t]) * rng.Normal() : 0)
                );
                if ((axes == 0 || Plot.Contains(x, y)) && rng.NextDouble() < 0.7)
                    seen.Add((t + 1, x, y));
            }
            return new Track(
                animal % 2,
                [.. seen.Select(at => at.Occasion)],
                [.. seen.Select(at => at.X)],
                [.. seen.Select(at => at.Y)]
            );
        }

        // A row for each kind in each interval, since their lengths differ.
        Submodel TwoLevels(Func<int, bool> isSecond, double most, double start) =>
            new(
                new Design(
                    8,
                    [
                        .. Enumerable
                            .Range(0, 2)
                            .Select(level =>
                                Enumerable.Range(0, 8).Select(row => isSecond(row) == (level == 1) ? 1.0 : 0).ToArray()
                            ),
                    ]
                ),
                [
                    [0, 1, 2, 3],
                    [4, 5, 6, 7],
                ],
                true,
                [
                    .. Enumerable
                        .Range(0, 2)
                        .Select(level => new Parameter(
                            "rate",
                            Transform.Logit,
                            most,
                            start * (1 - 0.1 * level),
                            Prior.Uniform
                        )),
                ]
            );
        return new SpatialModel(
            [.. Enumerable.Range(0, animals).Select(Live)],
            [.. Enumerable.Repeat(Plot, 5)],
            Gaps,
            axes == 0 ? KernelKind.None : KernelKind.Normal,
            TwoLevels(row => row >= 4, 1, 0.8),
            TwoLevels(row => row % 4 >= 2, 1, 0.7)
        )
        {
            Movement = [.. Enumerable.Repeat(TwoLevels(row => row >= 4, 4, 2.2), axes)],
        };
    }
}
