using DeadOrGone.Dispersal.Fitting;
using DeadOrGone.Dispersal.Model;
using DeadOrGone.Sampling;
using DeadOrGone.Tests.Dispersal;

namespace DeadOrGone.Benchmarks;

/// <summary>Measures each technique by switching it off, on fits that were chosen to favour it.</summary>
internal static class Layers
{
    private static readonly SimulatedStudy Females = new(0) { HasMales = false };

    private static readonly (string Name, SimulatedStudy Study, int Seeds, Technique[] Techniques)[] Cases =
    [
        (
            "60 records",
            new(60),
            8,
            [
                Technique.SummedLevels,
                Technique.ShareScale,
                Technique.GradientsInMetric,
                Technique.TransportMap,
                Technique.ExactNormalMotion,
                Technique.StepHalving,
                Technique.TailSteps,
            ]
        ),
        (
            "2,000 records",
            new(2000),
            6,
            [
                Technique.Compression,
                Technique.SummedLevels,
                Technique.ShareScale,
                Technique.GradientsInMetric,
                Technique.TransportMap,
                Technique.ExactNormalMotion,
                Technique.StepHalving,
                Technique.TailSteps,
            ]
        ),
        ("10,000 records", new(10_000), 1, [Technique.Separation]),
        ("300,000 records", new(300_000), 1, [Technique.Condensing]),
        ("4,000 records, a covariate", new(4000) { Slopes = 1 }, 1, [Technique.Coreset]),
        ("600 records, a covariate", new(600) { Slopes = 1 }, 1, [Technique.RiskPolynomial]),
        ("6,000 females, five covariates", Females with { Records = 6000, Slopes = 5 }, 1, [Technique.Surrogate]),
        (
            "100,000 females, a covariate",
            Females with { Records = 100_000, Slopes = 1 },
            1,
            [Technique.SearchOnASample]
        ),
        (
            "60,000 females, three covariates",
            Females with { Records = 60_000, Slopes = 3 },
            1,
            [Technique.CoresetBehindSurrogate]
        ),
        (
            "4,000 females at 10 sites",
            Females with { Records = 4000, Levels = 10 },
            1,
            [Technique.StandardisedEffects]
        ),
        (
            "300 females, 40 covariates",
            Females with { Records = 300, Slopes = 40 },
            2,
            [Technique.GradientsInMetric, Technique.ExactNormalMotion]
        ),
    ];

    /// <param name="only">Names of techniques. With none, all are measured.</param>
    public static void Run(string[] only)
    {
        Console.WriteLine("| switched off | fit | seeds | seconds | cost ratio | least ESS | divergences |");
        Console.WriteLine("| --- | --- | ---: | ---: | ---: | ---: | ---: |");
        // These pay for compiling the code.
        Measure(new(2000) { Slopes = 1 }, 1, Technique.None);
        Measure(new(60) { Levels = 3 }, 1, Technique.None);
        foreach ((string name, SimulatedStudy study, int seeds, Technique[] techniques) in Cases)
        {
            Cost? with = null;
            foreach (Technique technique in techniques.Where(each => only.Length == 0 || only.Contains($"{each}")))
            {
                with ??= Measure(study, seeds, Technique.None);
                Cost without = Measure(study, seeds, technique);
                Console.WriteLine(
                    $"| {technique} | {name} | {seeds} | {with.Seconds:G2} → {without.Seconds:G3} "
                        + $"| {without.OfADraw / with.OfADraw:F2} | {with.LeastEss:F0} → {without.LeastEss:F0} "
                        + $"| {with.Divergences} → {without.Divergences} |"
                );
            }
        }
    }

    /// <summary>Each seed has its own data. The cost of an effective draw is the geometric mean over the seeds.</summary>
    private static Cost Measure(SimulatedStudy study, int seeds, Technique without)
    {
        Ablation.Without = without;
        Cost[] costs = [.. Enumerable.Range(1, seeds).Select(seed => Measure(study with { Seed = seed }))];
        return new Cost(
            costs.Average(cost => cost.Seconds),
            Math.Exp(costs.Average(cost => Math.Log(cost.OfADraw))),
            costs.Min(cost => cost.LeastEss),
            costs.Sum(cost => cost.Divergences)
        );
    }

    private static Cost Measure(SimulatedStudy study)
    {
        var settings = new SamplerSettings(4, 1000, 500, study.Seed);
        DispersalModel model = study.Model();
        TimeSpan start = Environment.CpuUsage.TotalTime;
        Chain[] chains = new DispersalFitter(settings, new RunControl()).Fit([model])[0].Chains;
        double seconds = (Environment.CpuUsage.TotalTime - start).TotalSeconds;
        var diagnostics = new Sampling.Diagnostics(settings.Chains, settings.Draws);
        double ess = model
            .Layout.Space.GlobalPlaces.Select(p =>
                diagnostics.Of([.. chains.SelectMany(chain => chain.Draws).Select(draw => draw[p])])
            )
            .Min(mixing => Math.Min(mixing.BulkEss, mixing.TailEss));
        return new Cost(seconds, seconds / ess, ess, chains.Sum(chain => chain.Health.Divergences));
    }

    private sealed record Cost(double Seconds, double OfADraw, double LeastEss, int Divergences);
}
