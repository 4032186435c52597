using DeadOrGone.Dispersal.Approximation;
using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Records;
using static DeadOrGone.Tests.Dispersal.DispersalLikelihoodTests;
using static DeadOrGone.Tests.Dispersal.UncertainAgeTests;

namespace DeadOrGone.Tests.Dispersal;

/// <summary>Earlier immigrants, own intervals of loss, and covariates that change before the entry. Their values are checked from R.</summary>
public class StandingPopulationTests
{
    [Test]
    public void GradientsHold([Values] bool sighted, [Values] bool relaxed, [Values(0, 2)] double startAge) =>
        AssertGradient(ModelOf(sighted, relaxed, startAge));

    [Test]
    public void AGradientAllocatesNothing([Values] bool sighted)
    {
        DispersalModel model = ModelOf(sighted, relaxed: true, 0);
        Oracles.AssertAllocatesNothing(model.Posterior(model.Batches(model.Blocks)), model.Layout.Space.Start());
    }

    [Test]
    public void CuttingRecordsIntoFactorsKeepsTheTotal([Values] bool relaxed, [Values(0, 2)] double startAge)
    {
        DispersalModel model = ModelOf(sighted: false, relaxed, startAge);
        double[] theta = [.. model.Layout.Space.Parameters.Select(p => p.Name == "beta[mass]" ? 0.4 : p.Start)];
        double Total(IReadOnlyList<Block> blocks) =>
            new DispersalLikelihood(model, []).Total(theta, model.Batches(blocks, new(2, 2, 0, 2)));
        Assert.That(Total(new Separation(model.Settings).Of(model.Blocks)), Is.EqualTo(Total(model.Blocks)).Within(1e-4));
    }

    private static DispersalModel ModelOf(bool sighted, bool relaxed, double startAge)
    {
        DispersalSettings settings = Base with
        {
            Stayers = relaxed,
            OwnArrivals = relaxed,
            OutsideRisk = relaxed ? null : 1,
            Secondary = relaxed ? Secondary.All : Secondary.None,
            StartAge = startAge,
            GrowthRate = 0.05,
            ImmigrantWeights = [1, 0.4],
        };
        return DispersalModel.Split(settings, sighted ? Sighted() : Watched(settings)).Single();
    }

    private static Study Watched(DispersalSettings settings)
    {
        Study study = BoundedStudy(settings);
        LifeHistory[] records =
        [
            .. study.Records.Select(
                (record, i) =>
                    record with
                    {
                        AgeBelow = i % 4 == 0 ? 0 : record.AgeBelow,
                        AgeAbove = i % 4 == 0 ? 0 : record.AgeAbove,
                        DepartWithin = i % 7 < 2 ? 0.8 : 0,
                        OriginUnknown = !record.Immigrant && i % 5 != 4,
                        ArrivedEarlier = record.Immigrant && i % 3 == 0,
                        Resumes = record.Immigrant && i % 3 == 1,
                        MetAge = record.Immigrant && i % 3 == 1 ? 0.9 * record.FirstAge : double.NaN,
                    }
            ),
        ];
        Change[] ChangesOf(LifeHistory record, int i)
        {
            double entry = Math.Max(record.FirstAge, settings.StartAge);
            Change[] past = record.Immigrant || i % 3 > 0 ? [] : [new(entry - 0.3, 2)],
                during = [new((entry + record.LastAge) / 2, 1)],
                inInterval = record.DepartWithin > 0 && record.Fate != Fate.Alive ? [new(record.LastAge + 0.3, 0)] : [];
            return i % 11 < 5 ? [] : [.. past, .. during, .. inInterval];
        }
        return study with { Records = records, Changes = [.. records.Select(ChangesOf)] };
    }

    private static Study Sighted()
    {
        Study study = SightedStudy();
        return study with
        {
            Records = [.. study.Records.Select(record => record with { OriginUnknown = !record.Immigrant })],
            Changes = [.. study.Records.Select(_ => new Change[] { new(-2, 1), new(0, 2), new(4, 0) })],
            Survey = study.Survey! with { Unmarked = [0.3, 0.3, 0.3], FirstSurveyShift = -1 },
        };
    }
}
