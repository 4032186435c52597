using DeadOrGone.Dispersal;
using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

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
            fit.Model.SeparateAges(fit.Model.Blocks)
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
