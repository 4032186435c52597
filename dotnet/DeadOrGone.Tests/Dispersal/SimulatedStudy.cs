using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Hazards;
using DeadOrGone.Numerics;

namespace DeadOrGone.Tests.Dispersal;

/// <summary>Deaths from three competing causes, and males that leave at a gamma age.</summary>
internal sealed record SimulatedStudy(int Records)
{
    /// <summary>Of standard normal covariates. The first has a slope of 0.3, and the others none.</summary>
    public int Slopes { get; init; }

    /// <summary>If false, all are females found dead.</summary>
    public bool HasMales { get; init; } = true;

    public string Shape { get; init; } = "bathtub";

    public DispersalModel Model()
    {
        var rng = new Rng(1);
        double[] Normals(int count) => [.. Enumerable.Range(0, count).Select(_ => rng.Normal())];
        double[][] columns = [.. Enumerable.Range(0, Slopes).Select(_ => Normals(Records))];
        LifeHistory Record(int i) =>
            Slopes == 0 ? Animal(i, 1, rng) : Animal(i, Math.Exp(0.3 * columns[0][i]), rng) with { Pattern = i };
        var covariates = new Covariates([.. columns.Select((_, k) => $"x{k}")], columns);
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
        return new LifeHistory(isMale ? Sex.Male : Sex.Female, 0, Math.Min(death, leaving), fate);
    }
}
