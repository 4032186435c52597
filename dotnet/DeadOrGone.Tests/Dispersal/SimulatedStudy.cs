using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Hazards;
using DeadOrGone.Numerics;

namespace DeadOrGone.Tests.Dispersal;

/// <summary>Deaths from three competing causes, and males that leave at a gamma age. The benchmarks use it too.</summary>
internal sealed record SimulatedStudy(int Records, int Seed = 1)
{
    /// <summary>Of standard normal covariates. The first has a slope of 0.3, and the others none.</summary>
    public int Slopes { get; init; }

    /// <summary>Of a random term with an sd of 0.7.</summary>
    public int Levels { get; init; }

    /// <summary>If false, all are females found dead.</summary>
    public bool HasMales { get; init; } = true;

    /// <summary>One in so many is first met late in life, at an age that may be up to 2 too low.</summary>
    public int UncertainOneIn { get; init; } = int.MaxValue;

    public string Shape { get; init; } = "bathtub";

    public DispersalModel Model()
    {
        var rng = new Rng(Seed);
        double[] Normals(int count) => [.. Enumerable.Range(0, count).Select(_ => rng.Normal())];
        double[][] columns = [.. Enumerable.Range(0, Slopes).Select(_ => Normals(Records))];
        double[] effects = Normals(Levels);
        int patterns = Slopes > 0 ? Records : Math.Max(Levels, 1);
        LifeHistory Record(int i)
        {
            double logRisk = (Slopes > 0 ? 0.3 * columns[0][i] : 0) + (Levels > 0 ? 0.7 * effects[i % Levels] : 0);
            return Animal(i, Math.Exp(logRisk), rng) with { Pattern = i % patterns };
        }
        var term = new RandomTerm(
            ["sd[site]", .. effects.Select((_, j) => $"site[{j}]")],
            [.. Enumerable.Range(0, patterns).Select(i => i % Math.Max(Levels, 1))]
        );
        var covariates = new Covariates([.. columns.Select((_, k) => $"x{k}")], columns)
        {
            Random = Levels > 0 ? [term] : [],
        };
        var settings = new DispersalSettings(new HazardForm("GO", Shape, 10), HasMales ? 1.5 : double.PositiveInfinity);
        return DispersalModel
            .Split(settings, new Study([.. Enumerable.Range(0, Records).Select(Record)], covariates))
            .Single();
    }

    private LifeHistory Animal(int i, double risk, Rng rng)
    {
        double Exponential() => -Math.Log(rng.NextDouble());
        bool isMale = HasMales && i % 2 == 1;
        double juvenile = Exponential() / risk,
            leaving = isMale ? 1.5 + Exponential() + Exponential() : double.PositiveInfinity,
            death = 4 * Math.Log(1 + 10 * Exponential() / risk);
        if (Shape == "bathtub")
            death = Math.Min(
                Math.Min(death, 12 * Exponential() / risk),
                juvenile < 0.5 ? -Math.Log(1 - 2 * juvenile) / 3 : 99
            );
        if (leaving < death && i % 4 == 1)
            return new LifeHistory(Sex.Male, leaving, death, Fate.Missing, Immigrant: true);
        Fate fate = HasMales ? Fate.Missing : Fate.Dead;
        if (!isMale && death > 3 && (i / 2 + 1) % UncertainOneIn == 0)
            return new LifeHistory(Sex.Female, 2, death - 1, fate) { AgeAbove = 2 };
        return new LifeHistory(isMale ? Sex.Male : Sex.Female, 0, Math.Min(death, leaving), fate);
    }
}
