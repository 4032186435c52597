using DeadOrGone.Dispersal.Approximation;
using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using DeadOrGone.Tests.Hazards;

namespace DeadOrGone.Tests.Dispersal;

/// <summary>The values themselves are checked from R, against reference results and a plain restatement.</summary>
public class DispersalLikelihoodTests
{
    internal static readonly DispersalSettings Base = new(new HazardForm("GO", "bathtub", 10), MinDispersalAge: 1.5)
    {
        StartAge = 0.5,
    };

    /// <summary>Every sex, fate, origin and flag, entering and leaving on each side of the start and dispersal ages.</summary>
    internal static readonly LifeHistory[] EveryClass =
    [
        .. from sex in Enum.GetValues<Sex>()
        from fate in Enum.GetValues<Fate>()
        from immigrant in new[] { false, true }
        from flagged in new[] { false, true }
        from ages in new[] { (0, 0.6), (0, 1.2), (0, 1.6), (0, 4.3), (0.9, 1.3), (0.9, 5.1), (2.2, 3), (3.5, 13.7) }
        select new LifeHistory(sex, ages.Item1, ages.Item2, fate, immigrant, flagged),
    ];

    [Test]
    public void GradientsHoldForEachLikelihoodAndReadingOfFlags(
        [Values] bool published,
        [Values] Expert expert,
        [Values] Secondary secondary
    ) =>
        AssertGradients(
            Base with
            {
                Published = published,
                PriorPreset = published ? PriorPreset.Published : PriorPreset.Calibrated,
                Expert = expert,
                Secondary = secondary,
            }
        );

    [Test]
    public void GradientsHoldForEachHazard(
        [ValueSource(typeof(HazardTests), nameof(HazardTests.Forms))] HazardForm form,
        [Values(0, 1)] double census
    ) => AssertGradients(Base with { Hazard = form, CensusInterval = census, Secondary = Secondary.All });

    [Test]
    public void GradientsHoldWhicheverSexDisperses(
        [Values] bool females,
        [Values] bool males,
        [Values(0, 0.5, 2)] double startAge
    ) =>
        AssertGradients(
            Base with
            {
                FemalesDisperse = females,
                MalesDisperse = males,
                StartAge = startAge,
                Expert = Expert.Evidence,
                ProbFemale = 0.52,
            }
        );

    [Test]
    public void GradientsHoldUnderEveryRelaxedAssumption(
        [Values] bool stayers,
        [Values] bool ownArrivals,
        [Values(1.0, 1.5, null)] double? outsideRisk,
        [Values(0.5, 2)] double startAge,
        [Values(0, 1)] double census
    )
    {
        DispersalSettings settings = Base with
        {
            Stayers = stayers,
            OwnArrivals = ownArrivals,
            OutsideRisk = outsideRisk,
            StartAge = startAge,
            CensusInterval = census,
            FemalesDisperse = census > 0,
            Expert = Expert.Evidence,
            Secondary = Secondary.All,
        };
        LifeHistory[] records =
        [
            .. EveryClass
                .Where(record => record.LastAge >= startAge)
                .Select((record, i) => record with { Pattern = i % 3 }),
        ];
        AssertGradients(
            DispersalModel
                .Split(
                    settings,
                    new Study(
                        records,
                        new Covariates(
                            ["mass"],
                            [
                                [-1, 0.2, 0.8],
                            ]
                        )
                    )
                )
                .Single()
        );
    }

    [Test]
    public void GradientsHoldWithoutDispersal() =>
        AssertGradients(Base with { MinDispersalAge = double.PositiveInfinity });

    [Test]
    public void GradientsHoldWithCovariatesAcrossGroups([Values(0, 1)] double census, [Values] bool published)
    {
        var covariates = new Covariates(
            ["mass", "rank"],
            [
                [-1.2, 0.1, 0.3, 0.8, 0],
                [0.5, -0.5, 0.5, -0.5, 0],
            ]
        );
        LifeHistory[] records =
        [
            .. EveryClass.Select((record, i) => record with { Pattern = i % 5, Group = i % 3 / 2 }),
        ];
        AssertGradients(
            DispersalModel
                .Split(Base with { CensusInterval = census, Published = published }, new Study(records, covariates))
                .Single()
        );
    }

    [Test]
    public void CuttingRecordsIntoEntriesAndExitsKeepsTheTotal([Values(0, 1)] double census)
    {
        DispersalModel model = ModelOf(Base with { CensusInterval = census, Secondary = Secondary.Flagged });
        double[] theta = [.. model.Layout.Space.Parameters.Select(parameter => parameter.Start)];
        double Total(IReadOnlyList<Block> blocks) =>
            new DispersalLikelihood(model, []).Total(theta, model.Batches(blocks));
        Assert.That(Total(new Separation(model.Settings).Of(model.Blocks)), Is.EqualTo(Total(model.Blocks)).Within(1e-8));
    }

    [Test]
    public void AbsurdParametersMakeNoFalsePeakForLateEntrants(
        [ValueSource(typeof(HazardTests), nameof(HazardTests.Forms))] HazardForm form,
        [Values] bool immigrant,
        [Values(0, 1)] double census
    )
    {
        var rng = new Rng(1);
        LifeHistory[] records =
        [
            .. Enumerable
                .Range(0, 20)
                .Select(i => new LifeHistory(
                    Sex.Male,
                    3 + 0.2 * i,
                    5 + i,
                    i % 2 == 0 ? Fate.Dead : Fate.Missing,
                    immigrant,
                    false
                )),
        ];
        DispersalModel model = DispersalModel
            .Split(Base with { Hazard = form, CensusInterval = census }, new Study(records, Covariates.None))
            .Single();
        ILogDensity posterior = model.Posterior(model.Batches(new Separation(model.Settings).Of(model.Blocks)));
        var gradient = new double[posterior.Dimension];
        double[] start = model.Layout.Space.Start();
        double[] best = Enumerable
            .Range(0, 20_000)
            .Select(_ => Oracles.Near(start, rng, 8))
            .MaxBy(z => posterior.Evaluate(z, gradient))!;
        double highest = posterior.Evaluate(best, gradient);
        // Exits spread over 20 years, so their densities cannot average anywhere near 1.
        Assert.That(highest, Is.LessThan(0), string.Join(' ', model.Layout.Space.Constrain([best])[0]));
    }

    [Test]
    public void AGradientAllocatesNothing([Values(0, 1)] double census, [Values] bool relaxed)
    {
        DispersalModel model = ModelOf(
            Base with
            {
                CensusInterval = census,
                Secondary = Secondary.All,
                Expert = Expert.Evidence,
                Stayers = relaxed,
                OwnArrivals = relaxed,
                OutsideRisk = relaxed ? null : 1,
            }
        );
        Oracles.AssertAllocatesNothing(model.Posterior(model.Batches(model.Blocks)), model.Layout.Space.Start());
    }

    private static DispersalModel ModelOf(DispersalSettings settings) =>
        DispersalModel
            .Split(
                settings,
                new Study(Array.FindAll(EveryClass, record => record.LastAge >= settings.StartAge), Covariates.None)
            )
            .Single();

    private static void AssertGradients(DispersalSettings settings) => AssertGradients(ModelOf(settings));

    internal static void AssertGradients(DispersalModel model)
    {
        var rng = new Rng(1);
        foreach (IReadOnlyList<Block> blocks in new[] { model.Blocks, new Separation(model.Settings).Of(model.Blocks) })
        {
            ILogDensity posterior = model.Posterior(model.Batches(blocks));
            for (int point = 0; point < 3; point++)
                Oracles.AssertGradientIsNumerical(posterior, Oracles.Near(model.Layout.Space.Start(), rng, 0.4));
        }
    }
}
