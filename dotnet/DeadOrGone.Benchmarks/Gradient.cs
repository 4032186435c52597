using BenchmarkDotNet.Attributes;
using DeadOrGone.Dispersal.Approximation;
using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Benchmarks;

/// <summary>One gradient of a Siler posterior, against the two exponentials and one logarithm that each death needs.</summary>
[BenchmarkCategory("gradient")]
public class Gradient
{
    private ILogDensity _posterior = null!;
    private double[] _point = [],
        _gradient = [];
    private Lanes[] _ages = [];

    /// <summary>About as many as a compressed study has, and as one with random effects.</summary>
    [Params(128, 4096)]
    public int Rows { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        double[] ages = [.. Enumerable.Range(1, Rows).Select(k => 15.0 * k / Rows)];
        var study = new Study(
            Array.ConvertAll(ages, age => new LifeHistory(Sex.Female, 0, age, Fate.Dead)),
            new Covariates([], [])
        );
        DispersalModel model = DispersalModel.Split(
            new DispersalSettings(new HazardForm("GO", "bathtub", 14), double.PositiveInfinity),
            study
        )[0];
        (_posterior, _point, _ages) = (
            model.Posterior(model.Batches(new Separation(model.Settings).Of(model.Blocks))),
            model.Layout.Space.Start(),
            Simd.Pack(ages)
        );
        _gradient = new double[_point.Length];
    }

    [Benchmark(Baseline = true)]
    public double ExponentialsAndLogarithms()
    {
        Lanes total = default;
        foreach (Lanes age in _ages)
            total += Simd.Log(Simd.Exp(-0.6 * age) + Simd.Exp(0.2 * age));
        return Vector.Sum(total);
    }

    [Benchmark]
    public double WholeGradient() => _posterior.Evaluate(_point, _gradient);
}
