using BenchmarkDotNet.Attributes;
using DeadOrGone.Numerics;
using MathNet.Numerics;

namespace DeadOrGone.Benchmarks;

/// <summary>Each function that the core writes for itself, against the library's. Times are for one value.</summary>
public class Kernels
{
    private const int Values = 1024;
    private readonly Lanes[] _ages = Simd.Pack([.. Enumerable.Range(1, Values).Select(k => 15.0 * k / Values)]);
    private readonly Lanes[] _logAges;
    private readonly Lanes[] _results = new Lanes[Simd.Vectors(Values)];
    private readonly GammaValue[] _tails = new GammaValue[Simd.Vectors(Values)];
    private readonly GammaTail _gamma = new();

    public Kernels() => _logAges = Array.ConvertAll(_ages, Simd.Log);

    [Benchmark(Baseline = true, OperationsPerInvoke = Values), BenchmarkCategory("exp")]
    public void LibraryExp()
    {
        for (int i = 0; i < _ages.Length; i++)
            _results[i] = Vector.Exp(_ages[i]);
    }

    [Benchmark(OperationsPerInvoke = Values), BenchmarkCategory("exp")]
    public void Exp()
    {
        for (int i = 0; i < _ages.Length; i++)
            _results[i] = Simd.Exp(_ages[i]);
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Values), BenchmarkCategory("log")]
    public void LibraryLog()
    {
        for (int i = 0; i < _ages.Length; i++)
            _results[i] = Vector.Log(_ages[i]);
    }

    [Benchmark(OperationsPerInvoke = Values), BenchmarkCategory("log")]
    public void Log()
    {
        for (int i = 0; i < _ages.Length; i++)
            _results[i] = Simd.Log(_ages[i]);
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Values), BenchmarkCategory("gamma")]
    public double LibraryGammaTail()
    {
        double total = 0;
        foreach (double age in Simd.Flat(_ages))
            total += Math.Log(SpecialFunctions.GammaUpperRegularized(3.3, 0.8 * age));
        return total;
    }

    [Benchmark(OperationsPerInvoke = Values), BenchmarkCategory("gamma")]
    public void GammaTailWithDerivatives()
    {
        _gamma.Set(3.3, 0.8);
        _gamma.Evaluate(_ages, _logAges, _tails);
    }
}
