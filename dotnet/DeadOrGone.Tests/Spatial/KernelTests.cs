using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using DeadOrGone.Spatial;
using MathNet.Numerics.Distributions;

namespace DeadOrGone.Tests.Spatial;

public class KernelTests
{
    private static readonly KernelKind[] Kinds = [KernelKind.Normal, KernelKind.T, KernelKind.Laplace];

    [TestCaseSource(nameof(Kinds))]
    public void DensityAndDrawsMatchMathNet(KernelKind kind)
    {
        IContinuousDistribution oracle = kind switch
        {
            KernelKind.T => new StudentT(0, 1, 4),
            KernelKind.Laplace => new Laplace(),
            _ => new Normal(),
        };
        var kernel = Kernel.Create(kind, []);
        kernel.SetShape(0.25);
        var rng = new Rng(1);
        double[] draws = [.. Enumerable.Range(0, 200_000).Select(_ => kernel.Draw(rng))];
        foreach (double z in new[] { -6, -2, -0.3, 0, 1, 3.5 })
        {
            double below = oracle.CumulativeDistribution(z);
            Assert.That(kernel.LogDensity(z), Is.EqualTo(oracle.DensityLn(z)).Within(1e-12));
            Assert.That(
                draws.Count(draw => draw < z) / 2e5,
                Is.EqualTo(below).Within(4 * Math.Sqrt(below * (1 - below) / 2e5))
            );
        }
    }

    [Test]
    public void MeanDistancesHaveTheirClosedForms()
    {
        Assert.That(
            new Distances(KernelKind.Normal).Mean([2, 2], [0, 0]),
            Is.EqualTo(2 * Math.Sqrt(Math.PI / 2)).Within(1e-3).Percent
        );
        Assert.That(new Distances(KernelKind.Laplace).Mean([3], [0]), Is.EqualTo(3).Within(1e-3).Percent);
        Assert.That(new Distances(KernelKind.T).Mean([1], [0.5]), Is.EqualTo(Math.Sqrt(2)).Within(1e-3).Percent);
    }

    [Test]
    public void GradientsGivenThePathsMatchNumericalOnes(
        [ValueSource(nameof(Kinds))] KernelKind kind,
        [Values] bool byLevel
    )
    {
        Submodel TwoRows(Parameter level) =>
            byLevel
                ? new(
                    new Design(
                        2,
                        [
                            [1, 0],
                            [0, 1],
                        ]
                    ),
                    [
                        [0, 1],
                    ],
                    true,
                    [level, level]
                )
                : new(
                    new Design(
                        2,
                        [
                            [1, 1],
                            [0, 1.5],
                        ]
                    ),
                    [
                        [0, 1],
                    ],
                    false,
                    [.. Enumerable.Repeat(new Parameter("beta", Transform.Identity, 1, 0, Prior.Normal(0, 2)), 2)]
                );
        Submodel chance = TwoRows(Parameter.Probability("p")),
            scale = TwoRows(new Parameter("sigma", Transform.Log, 1, 1, Prior.LogNormal(1, 1)));
        var model = new SpatialModel(
            [.. Enumerable.Repeat(new Track(0, [0], [0], [0]), 11)],
            [],
            [1, 2.5],
            kind,
            chance,
            chance
        )
        {
            Movement = [scale, scale],
        };

        var likelihood = new CompleteLikelihood(model);
        var rng = new Rng(1);
        for (int row = 0; row < 2; row++)
        {
            (
                likelihood.Survival.Yes[row],
                likelihood.Survival.No[row],
                likelihood.Recapture.Yes[row],
                likelihood.Recapture.No[row]
            ) = (7, 4 - row, 5, 2 + row);
            for (int step = 0; step < 22; step++)
            {
                likelihood.Scales[step % 2].Yes[row]++;
                likelihood.Kernels[step % 2].Tally(row, 2 * rng.Normal());
            }
        }
        for (int point = 0; point < 5; point++)
            Oracles.AssertGradientIsNumerical(
                model.Space().Posterior(likelihood),
                Oracles.Near(model.Space().Start(), rng, 1)
            );
    }
}
