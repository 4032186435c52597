using DeadOrGone.Dispersal.Approximation;
using DeadOrGone.Dispersal.Fitting;
using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using DeadOrGone.Tests.Hazards;
using static DeadOrGone.Tests.Dispersal.DispersalLikelihoodTests;

namespace DeadOrGone.Tests.Dispersal;

/// <summary>Ages within bounds, and sighting histories. Their values are checked from R.</summary>
public class UncertainAgeTests
{
    private const int Occasions = 9;
    private static readonly Covariates Mass = new(
        ["mass"],
        [
            [-1, 0.2, 0.8],
        ]
    );
    private static readonly (double Below, double Above)[] Bounds =
    [
        (0.3, 0.3),
        (0, double.PositiveInfinity),
        (2, 1),
        (0, 0),
        (1, 0),
    ];

    [Test]
    public void GradientsHoldForEachHazard(
        [ValueSource(typeof(HazardTests), nameof(HazardTests.Forms))] HazardForm form,
        [Values] bool sighted
    ) => AssertGradient(ModelOf(Base with { Hazard = form, GrowthRate = 0.05 }, sighted));

    [Test]
    public void GradientsHoldUnderEachAssumption(
        [Values] bool sighted,
        [Values] bool relaxed,
        [Values(0, 2)] double startAge,
        [Values] bool bothLeave
    ) =>
        AssertGradient(
            ModelOf(
                Base with
                {
                    Stayers = relaxed,
                    OwnArrivals = relaxed,
                    OutsideRisk = relaxed ? null : 1,
                    Secondary = relaxed ? Secondary.All : Secondary.None,
                    Expert = sighted ? Expert.Ignore : Expert.Evidence,
                    StartAge = startAge,
                    FemalesDisperse = bothLeave,
                    CensusInterval = !sighted && bothLeave ? 1 : 0,
                },
                sighted
            )
        );

    [Test]
    public void AGradientAllocatesNothing([Values] bool sighted)
    {
        DispersalModel model = ModelOf(Base, sighted);
        Oracles.AssertAllocatesNothing(model.Posterior(model.Batches(model.Blocks)), model.Layout.Space.Start());
    }

    [Test]
    public void CuttingBoundedRecordsIntoEntriesAndExitsKeepsTheTotal([Values(0, 2)] double startAge)
    {
        DispersalModel model = ModelOf(Base with { StartAge = startAge, GrowthRate = 0.1 }, sighted: false);
        double[] theta = [.. model.Layout.Space.Parameters.Select(parameter => parameter.Start)];
        double Total(IReadOnlyList<Block> blocks) =>
            new DispersalLikelihood(model, []).Total(theta, model.Batches(blocks, new(3, 3, 0)));
        Assert.That(Total(new Separation(model.Settings).Of(model.Blocks)), Is.EqualTo(Total(model.Blocks)).Within(1e-6));
    }

    [Test]
    public void RowsThatShareTheirWorkHaveTheTotalOfRowsAlone([Values(0, 0.5)] double censusInterval)
    {
        DispersalModel model = UnknownAges(Base with { CensusInterval = censusInterval, GrowthRate = 0.1 });
        double[] theta = [.. model.Layout.Space.Parameters.Select(parameter => parameter.Start)];
        double Total(IReadOnlyList<Block> blocks) =>
            new DispersalLikelihood(model, []).Total(theta, model.Batches(blocks));
        double alone = model.Blocks.Sum(block => block.Rows.Sum(row => Total([block with { Rows = [row] }])));
        Assert.That(Total(model.Blocks), Is.EqualTo(alone).Within(1e-9));
        AssertGradient(model);
    }

    [Test]
    public void NoNarrowAgeAtArrivalGivesAnImmigrantAChanceAboveOne([Values] bool ownArrivals)
    {
        LifeHistory immigrant = new(Sex.Male, 0, 0.01, Fate.Alive, Immigrant: true)
        {
            AgeAbove = double.PositiveInfinity,
        };
        DispersalModel model = DispersalModel
            .Split(Base with { OwnArrivals = ownArrivals }, new Study([immigrant], Covariates.None))
            .Single();
        (Batch[] batches, var likelihood) = (model.Batches(model.Blocks), new DispersalLikelihood(model, []));
        double[] Narrow(double mean) =>
            [
                .. model.Layout.Space.Parameters.Select(parameter =>
                    parameter.Name.EndsWith("Shape", StringComparison.Ordinal) ? 900
                    : parameter.Name.EndsWith("Rate", StringComparison.Ordinal) ? 900 / mean
                    : parameter.Start
                ),
            ];
        Assert.That(
            Enumerable.Range(10, 400).Max(k => likelihood.Total(Narrow(k / 50.0), batches)),
            Is.InRange(-0.05, 1e-9)
        );
    }

    [Test]
    public void NoParametersGiveASightingHistoryAChanceAboveOne([Values] bool ownArrivals)
    {
        DispersalModel model = ModelOf(Base with { OwnArrivals = ownArrivals }, sighted: true);
        var results = new RowResults(Block.Starts(model.Blocks)[^1], hasStates: false);
        (Batch[] batches, var likelihood, var rng) = (
            model.Batches(model.Blocks),
            new DispersalLikelihood(model, []),
            new Rng(1)
        );
        foreach (
            double[] theta in model.Layout.Space.Constrain(
                Enumerable.Range(0, 300).Select(_ => Oracles.Near(model.Layout.Space.Start(), rng, 3))
            )
        )
        {
            if (double.IsFinite(likelihood.Total(theta, batches, results)))
                Assert.That(results.LogLikelihood.Max(), Is.LessThan(1e-9));
        }
    }

    [Test]
    public void ThinnedRowsAreFewAndWithinAHundredthOfTheFullSumAtEveryDraw()
    {
        var rng = new Rng(1);
        double[] mass = [.. Enumerable.Range(0, 1500).Select(_ => rng.Normal())];
        LifeHistory[] records =
        [
            .. mass.Select(
                (x, i) =>
                    new LifeHistory(
                        Sex.Female,
                        1,
                        1 + 5 * Math.Sqrt(-Math.Log(rng.NextDouble()) * Math.Exp(-0.3 * x)),
                        Fate.Dead
                    )
                    {
                        Pattern = i,
                        AgeAbove = i % 4 == 0 ? rng.NextDouble() : 0,
                    }
            ),
        ];
        DispersalSettings settings = new(new HazardForm("WE", "simple", 10), double.PositiveInfinity);
        DispersalFit fit = new DispersalFitter(new SamplerSettings(2, 150, 150, 1), new RunControl())
            .Fit(DispersalModel.Split(settings, new Study(records, new Covariates(["mass"], [mass]))))
            .Single();
        Assert.That(fit.Rows, Is.LessThan(records.Length / 5));
        Assert.That(fit.LargestGap, Is.InRange(1e-12, ApproximationSettings.AllowedGap));
    }

    internal static Study BoundedStudy(DispersalSettings settings) =>
        new(
            [
                .. EveryClass
                    .Where((record, i) => record.LastAge >= settings.StartAge && i % 3 == 0)
                    .Select(
                        (record, i) =>
                            record with
                            {
                                Pattern = i % 3,
                                AgeBelow = Bounds[i % 5].Below,
                                AgeAbove = Bounds[i % 5].Above,
                            }
                    ),
            ],
            Mass
        );

    /// <summary>Every sex, origin, fate and kind of birth, with an occasion that had no survey and two periods of recapture.</summary>
    internal static Study SightedStudy()
    {
        (LifeHistory Record, SightingHistory History)[] animals =
        [
            .. from sex in Enum.GetValues<Sex>()
            from fate in Enum.GetValues<Fate>()
            from immigrant in new[] { false, true }
            from birth in new (int? Earliest, int Latest)[] { (2, 2), (-1, -1), (-4, 0), (null, 0) }
            from seen in new int[][] { [], [3, 6] }
            let marked = birth.Latest == 2
            where !(marked && immigrant)
            select (
                new LifeHistory(sex, 2 - birth.Latest, 5, fate, immigrant)
                {
                    AgeAbove = birth.Latest - birth.Earliest ?? double.PositiveInfinity,
                    Pattern = seen.Length,
                },
                new SightingHistory(
                    2,
                    2,
                    seen,
                    fate,
                    fate is Fate.Dead or Fate.Dispersed && birth.Latest != -1 ? 7 : null,
                    birth.Earliest,
                    birth.Latest
                )
                {
                    MarkedAtBirth = marked,
                    RecapturePattern = immigrant ? 1 : 0,
                }
            ),
        ];
        var design = new Covariates(
            ["recapture,x"],
            [
                [.. Enumerable.Range(0, 4 * Occasions).Select(row => Math.Sin(row))],
            ]
        );
        return new Study([.. animals.Select(animal => animal.Record)], Mass)
        {
            Histories = [.. animals.Select(animal => animal.History)],
            Survey = new Survey(
                1,
                [0, 0, 0, 0, -1, 1, 1, 1, 1],
                ["recapture[1]", "recapture[6]"],
                design,
                DiffersBySex: true
            ),
        };
    }

    internal static void AssertGradient(DispersalModel model) =>
        Oracles.AssertGradientIsNumerical(
            model.Posterior(model.Batches(model.Blocks)),
            Oracles.Near(model.Layout.Space.Start(), new Rng(1), 0.4)
        );

    /// <summary>Males of unknown age, half of them immigrants.</summary>
    private static DispersalModel UnknownAges(DispersalSettings settings)
    {
        var rng = new Rng(1);
        LifeHistory Male(int i) =>
            new(Sex.Male, 0, -3 * Math.Log(rng.NextDouble()), i % 3 == 0 ? Fate.Alive : Fate.Missing, i % 2 > 0)
            {
                AgeAbove = double.PositiveInfinity,
            };
        Study study = new([.. Enumerable.Range(0, 30).Select(Male)], Covariates.None);
        return DispersalModel.Split(settings, study).Single();
    }

    private static DispersalModel ModelOf(DispersalSettings settings, bool sighted) =>
        DispersalModel.Split(settings, sighted ? SightedStudy() : BoundedStudy(settings)).Single();
}
