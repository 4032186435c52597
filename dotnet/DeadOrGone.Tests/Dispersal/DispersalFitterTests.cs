using DeadOrGone.Dispersal.Approximation;
using DeadOrGone.Dispersal.Fitting;
using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using MathNet.Numerics.Statistics;

namespace DeadOrGone.Tests.Dispersal;

public class DispersalFitterTests
{
    private const int Records = 30_000;
    private static readonly SamplerSettings Settings = new(Chains: 2, Draws: 150, Warmup: 150, Seed: 1);

    [Test]
    public void ACompressedFitIsWithinAHundredthOfTheFullSumAtEveryDraw()
    {
        DispersalFit fit = new DispersalFitter(Settings, new RunControl()).Fit([Model()]).Single();
        Assert.That(fit.Rows, Is.LessThan(Records / 20));
        Assert.That(fit.Refits, Is.Zero);
        Assert.That(fit.CompressionError, Is.InRange(1e-12, DispersalFitter.Tolerance));

        double[][] draws = [.. fit.Chains.SelectMany(chain => chain.Draws)];
        Block[] compressed = new Compression(fit.Model, draws[..8], 3e-4, new RunControl()).Apply(
            new Separation(fit.Model.Settings).Of(fit.Model.Blocks)
        );
        (Batch[] few, Batch[] all) = (fit.Model.Batches(compressed), fit.Model.Batches(fit.Model.Blocks));
        var likelihood = new DispersalLikelihood(fit.Model, []);
        Assert.That(
            draws.Max(theta => Math.Abs(likelihood.Total(theta, few) - likelihood.Total(theta, all))),
            Is.LessThan(0.01)
        );
    }

    [Test]
    public void ACompressionThatIsTooCoarseIsCaughtAndRefitted()
    {
        DispersalFit fit = new DispersalFitter(Settings, new RunControl()) { PanelTolerance = 1e6 }
            .Fit([Model()])
            .Single();
        Assert.That(fit.Refits, Is.Positive);
        Assert.That(fit.CompressionError, Is.LessThanOrEqualTo(DispersalFitter.Tolerance));
    }

    [Test]
    public void AGuidedFitOfManyCovariatesHasTheKnownStandardErrors()
    {
        const int Animals = 4000,
            Slopes = 5;
        var rng = new Rng(1);
        double[][] columns =
        [
            .. Enumerable.Range(0, Slopes).Select(_ => Oracles.Near(new double[Animals], rng, 1)),
        ];
        LifeHistory Animal(int i) =>
            new(Sex.Female, 0, -5 * Math.Log(rng.NextDouble()) * Math.Exp(-0.3 * columns[0][i]), Fate.Dead)
            {
                Pattern = i,
            };
        Study study = new(
            [.. Enumerable.Range(0, Animals).Select(Animal)],
            new Covariates([.. columns.Select((_, k) => $"x{k}")], columns)
        );
        DispersalFit fit = new DispersalFitter(Settings with { Draws = 500 }, new RunControl()) { WorthAGuide = 0 }
            .Fit(DispersalModel.Split(new(new HazardForm("GO", "bathtub", 10), double.PositiveInfinity), study))
            .Single();
        Assert.That(fit.WasGuided);
        double error = 1 / Math.Sqrt(Animals);
        for (int k = 0; k < Slopes; k++)
        {
            double[] draws = [.. fit.Chains.SelectMany(c => c.Draws).Select(d => d[fit.Model.Layout.Beta + k])];
            Assert.That(draws.Average(), Is.EqualTo(k == 0 ? 0.3 : 0).Within(3.5 * error));
            Assert.That(draws.StandardDeviation(), Is.EqualTo(error).Within(15).Percent);
        }
    }

    /// <summary>Deaths from three competing causes, and males that leave at a gamma age.</summary>
    private static DispersalModel Model()
    {
        var rng = new Rng(1);
        double Exponential() => -Math.Log(rng.NextDouble());
        LifeHistory Animal(int i)
        {
            double juvenile = Exponential(),
                leaving = i % 2 == 0 ? double.PositiveInfinity : 1.5 + Exponential() + Exponential();
            double death = Math.Min(
                juvenile < 0.5 ? -Math.Log(1 - 2 * juvenile) / 3 : 99,
                Math.Min(12 * Exponential(), 4 * Math.Log(1 + 10 * Exponential()))
            );
            if (leaving < death && i % 4 == 1)
                return new LifeHistory(Sex.Male, leaving, death, Fate.Missing, Immigrant: true);
            return new LifeHistory(i % 2 == 0 ? Sex.Female : Sex.Male, 0, Math.Min(death, leaving), Fate.Missing);
        }

        var settings = new DispersalSettings(new HazardForm("GO", "bathtub", 10), 1.5);
        return DispersalModel
            .Split(settings, new Study([.. Enumerable.Range(0, Records).Select(Animal)], Covariates.None))
            .Single();
    }
}
