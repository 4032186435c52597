using DeadOrGone.Encounters;
using DeadOrGone.Numerics;

namespace DeadOrGone.Tests.Encounters;

public class EncounterLikelihoodTests
{
    private const int Intervals = 4;
    private const int Parameters = 12;

    [Test]
    public void TheChancesOfAllPossibleHistoriesSumToOne([Values] Link link)
    {
        double[] logs = new EncounterLikelihood(Model(link)).Pointwise(Point(link, new Rng(1)));
        Assert.That(logs.Sum(Math.Exp), Is.EqualTo(1).Within(1e-12));
    }

    [Test]
    public void TheTotalIsTheSumOverAnimals([Values] Link link)
    {
        EncounterModel model = Model(link);
        var likelihood = new EncounterLikelihood(model);
        double[] point = Point(link, new Rng(1));
        Assert.That(
            likelihood.Evaluate(point, new double[Parameters]),
            Is.EqualTo(likelihood.Pointwise(point).Zip(model.Histories, (log, history) => log * history.Count).Sum())
                .Within(1e-9)
        );
    }

    [Test]
    public void GradientsMatchNumericalOnes([Values] Link link, [Values(0, 0.5)] double barrier)
    {
        var rng = new Rng(1);
        EncounterModel model = Model(link);
        var likelihood = new EncounterLikelihood(
            model with
            {
                Histories = [.. model.Histories, new History(0, [0, 1], 3, Removed: true)],
            }
        )
        {
            PseudoCount = barrier,
        };
        for (int point = 0; point < 5; point++)
            Oracles.AssertGradientIsNumerical(likelihood, Point(link, rng), 1e-5);
        Oracles.AssertAllocatesNothing(likelihood, Point(link, rng));
    }

    [Test]
    public void UnequalIntervalsKeepTheChancesWholeAndTheGradientsRight([Values] Link link)
    {
        EncounterModel equal = Model(link);
        var likelihood = new EncounterLikelihood(
            equal with
            {
                Mortality = equal.Mortality with { Spans = [1, 3, 0.5, 2] },
            }
        );
        double[] point = Point(link, new Rng(1));
        Assert.That(likelihood.Pointwise(point).Sum(Math.Exp), Is.EqualTo(1).Within(1e-12));
        Oracles.AssertGradientIsNumerical(likelihood, point, 1e-5);
    }

    private static double[] Point(Link link, Rng rng) =>
        Oracles.Near(
            [
                .. Enumerable
                    .Range(0, Parameters)
                    .Select(k => k < 6 && k % 2 == 0 ? MortalityLink.Predictor(link, 0.15) : 0),
            ],
            rng,
            link == Link.Identity ? 0.02 : 0.15
        );

    /// <summary>Two causes that are recovered and one that is not, each with a trend, and one fixed value in each formula.</summary>
    private static EncounterModel Model(Link link)
    {
        Formula Trend(int number) =>
            new(
                new Design(
                    Intervals,
                    [
                        [1, 1, 1, 1],
                        [-1, -0.3, 0.4, 1],
                    ]
                ),
                [2 * number, 2 * number + 1],
                [.. Enumerable.Range(0, Intervals).Select(row => row == number % Intervals ? 0.2 : double.NaN)]
            );
        Process Of(Link kind, params int[] numbers) =>
            new(kind, Array.ConvertAll(numbers, Trend), [.. Enumerable.Range(0, Intervals)]);
        var identity = new Design(
            Parameters,
            Enumerable
                .Range(0, Parameters)
                .Select(k => Enumerable.Range(0, Parameters).Select(j => j == k ? 1.0 : 0).ToArray())
        );
        return new EncounterModel(
            [new Stratum(0, Intervals)],
            [.. Histories([]).Select((events, i) => new History(0, events, 1 + i % 3, Removed: false))],
            Of(link, 0, 1, 2),
            Of(Link.Logit, 3),
            [Of(Link.Logit, 4), Of(Link.Logit, 5), null],
            identity
        );
    }

    private static IEnumerable<int[]> Histories(int[] sofar)
    {
        if (sofar is [] or [.., not 0])
            yield return sofar;
        if (sofar.Length == Intervals || sofar is [.., > 1])
            yield break;
        foreach (int[] longer in Enumerable.Range(0, 4).SelectMany(code => Histories([.. sofar, code])))
            yield return longer;
    }
}
