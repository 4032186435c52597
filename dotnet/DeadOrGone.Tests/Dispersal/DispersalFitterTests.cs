using DeadOrGone.Dispersal.Approximation;
using DeadOrGone.Dispersal.Fitting;
using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Sampling;
using MathNet.Numerics.Statistics;

namespace DeadOrGone.Tests.Dispersal;

[Category("AnyWidth")]
public class DispersalFitterTests
{
    private static readonly SamplerSettings Short = new(Chains: 2, Draws: 150, Warmup: 150, Seed: 1);
    private static readonly ApproximationSettings WithoutSurrogate = new() { WorthASurrogate = int.MaxValue },
        WithSurrogate = new() { WorthASurrogate = 0 };
    private static readonly SimulatedStudy Gompertz = new(2000) { HasMales = false, Shape = "simple" };

    [Test]
    public void ACompressedFitIsWithinAHundredthOfTheFullSumAtEveryDraw()
    {
        DispersalFit fit = Fit(new(30_000), new(), Short);
        Assert.That((fit.Route, fit.Refits), Is.EqualTo((Route.Compression, 0)));
        Assert.That(fit.Rows, Is.LessThan(1500));
        Assert.That(fit.LargestGap, Is.InRange(1e-12, ApproximationSettings.AllowedGap));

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

    [TestCase(Route.Compression, 0)]
    [TestCase(Route.Coreset, 2)]
    [TestCase(Route.Surrogate, 5)]
    public void EachRouteAgreesWithTheFullSum(Route layer, int slopes)
    {
        SimulatedStudy study = Gompertz with { Slopes = slopes };
        SamplerSettings settings = Short with { Draws = 1000 };
        DispersalFit fit = Fit(study, layer == Route.Surrogate ? WithSurrogate : WithoutSurrogate, settings),
            full = Fit(study, new() { IsOn = false }, settings with { Seed = 2 });
        Assert.That(fit.Route & layer, Is.EqualTo(layer));
        Assert.That((full.Route, full.LargestGap), Is.EqualTo((Route.FullSum, 0.0)));
        Assert.That(full.Rows, Is.GreaterThanOrEqualTo(study.Records));
        Assert.That(fit.Chains.Sum(chain => chain.Health.Rejections) > 0, Is.EqualTo(layer == Route.Surrogate));
        var diagnostics = new Diagnostics(settings.Chains, settings.Draws);
        double SquaredError(double[] draws) => draws.Variance() / diagnostics.Of(draws).BulkEss;
        for (int p = 0; p < fit.Model.Layout.Space.Count; p++)
        {
            (double[] one, double[] other) = (Column(fit, p), Column(full, p));
            Assert.That(
                one.Average(),
                Is.EqualTo(other.Average()).Within(4 * Math.Sqrt(SquaredError(one) + SquaredError(other)))
            );
            Assert.That(one.StandardDeviation(), Is.EqualTo(other.StandardDeviation()).Within(15).Percent);
        }
        // Each death gives a unit of information on the slope of a standard normal covariate.
        double error = 1 / Math.Sqrt(study.Records);
        for (int k = 0; k < slopes; k++)
        {
            double[] draws = Column(fit, fit.Model.Layout.Beta + k);
            Assert.That(draws.Average(), Is.EqualTo(k == 0 ? 0.3 : 0).Within(3.5 * error));
            Assert.That(draws.StandardDeviation(), Is.EqualTo(error).Within(15).Percent);
        }
    }

    [Test]
    public void ACompressionThatIsTooCoarseIsRefitted() =>
        AssertRefitted(Fit(new(30_000), new() { PanelTolerance = 1e6 }, Short), Route.Compression);

    [Test]
    public void ACoresetThatIsTooCoarseIsRefitted() =>
        AssertRefitted(
            Fit(Gompertz with { Slopes = 2 }, WithoutSurrogate with { CoresetTolerance = 10 }, Short),
            Route.Coreset
        );

    [Test]
    public void ASurrogateThatMisleadsIsDropped()
    {
        DispersalFit fit = Fit(Gompertz with { Slopes = 2 }, WithSurrogate with { SurrogateTolerance = 8 }, Short);
        AssertRefitted(fit, Route.Coreset);
        Assert.That(fit.Chains.Sum(chain => chain.Health.Rejections), Is.Zero);
    }

    [Test]
    public void AFullSumWhoseQuadratureIsTooCoarseIsRefitted()
    {
        LifeHistory[] records =
        [
            .. Enumerable
                .Range(1, 40)
                .Select(i => new LifeHistory(Sex.Female, 1, 1 + i * i / 40.0, Fate.Dead)
                {
                    AgeAbove = i % 2 == 0 ? double.PositiveInfinity : 0,
                }),
        ];
        DispersalModel[] models = DispersalModel.Split(
            Gompertz.Model().Settings,
            new Study(records, Covariates.None)
        );
        var fitter = new DispersalFitter(Short, new RunControl())
        {
            Approximation = new() { IsOn = false, QuadratureTolerance = 1e6 },
        };
        AssertRefitted(fitter.Fit(models).Single(), Route.FullSum);
    }

    [Test]
    public void NoPanelSpansABreakpoint()
    {
        DispersalModel model = Gompertz.Model();
        Block deaths = new Separation(model.Settings).Of(model.Blocks).Single(block => block.Form.HasExit);
        double onARecord = deaths.Rows[1500].Exit;
        int younger = deaths.Rows.Count(row => row.Exit < 3);
        Assert.That(
            AgePanel.Of(deaths, model.Settings, [onARecord, 3]).Select(panel => panel.Rows.Count),
            Is.EqualTo([younger, 1500 - younger, 1, 499])
        );
    }

    private static void AssertRefitted(DispersalFit fit, Route route)
    {
        Assert.That(fit.Refits, Is.Positive);
        Assert.That(fit.Route, Is.EqualTo(route));
        Assert.That(fit.LargestGap, Is.LessThanOrEqualTo(ApproximationSettings.AllowedGap));
    }

    private static DispersalFit Fit(SimulatedStudy study, ApproximationSettings options, SamplerSettings settings) =>
        new DispersalFitter(settings, new RunControl()) { Approximation = options }.Fit([study.Model()]).Single();

    private static double[] Column(DispersalFit fit, int parameter) =>
        [.. fit.Chains.SelectMany(chain => chain.Draws).Select(draw => draw[parameter])];
}
