using System.Numerics;
using System.Runtime.CompilerServices;

namespace DeadOrGone.Numerics;

/// <summary>A seeded xoshiro256++ stream with normal variates made a vector at a time.</summary>
/// <remarks>A seeded <see cref="Random"/> is an older, slower generator. Deriving from it lets MathNet draw from this.</remarks>
public sealed class Rng : Random
{
    private const int Pairs = 32;
    private readonly double[] _normals = new double[2 * Pairs];
    private int _normalsLeft;
    private ulong _s0,
        _s1,
        _s2,
        _s3;

    /// <summary>Streams with different numbers are independent, so that no result depends on which thread ran what.</summary>
    public Rng(int seed, long stream = 0)
        : base(0)
    {
        ulong state = (uint)seed;
        state = SplitMix(ref state) ^ (ulong)stream;
        state = SplitMix(ref state);
        (_s0, _s1, _s2, _s3) = (SplitMix(ref state), SplitMix(ref state), SplitMix(ref state), SplitMix(ref state));
    }

    /// <summary>Uniform on the open interval (0, 1).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override double NextDouble()
    {
        ulong bits = BitOperations.RotateLeft(_s0 + _s3, 23) + _s0;
        ulong shifted = _s1 << 17;
        _s2 ^= _s0;
        _s3 ^= _s1;
        _s1 ^= _s2;
        _s0 ^= _s3;
        _s2 ^= shifted;
        _s3 = BitOperations.RotateLeft(_s3, 45);
        return ((long)(bits >> 12) + 0.5) * (1.0 / (1L << 52));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Normal()
    {
        if (_normalsLeft == 0)
            RefillNormals();
        return _normals[--_normalsLeft];
    }

    /// <summary>Halves the trials at their median, a beta variate, until few are left. MathNet's takes a draw for each.</summary>
    public int Binomial(int trials, double chance)
    {
        int successes = 0;
        while (trials > 24)
        {
            int rank = (trials + 1) / 2;
            double median = MathNet.Numerics.Distributions.Beta.Sample(this, rank, trials + 1 - rank);
            (successes, trials, chance) =
                median < chance
                    ? (successes + rank, trials - rank, (chance - median) / (1 - median))
                    : (successes, rank - 1, chance / median);
        }
        for (; trials > 0; trials--)
            successes += NextDouble() < chance ? 1 : 0;
        return successes;
    }

    protected override double Sample() => NextDouble();

    private void RefillNormals()
    {
        for (int i = 0; i < _normals.Length; i++)
            _normals[i] = NextDouble();
        for (int i = 0; i < Pairs; i += Lanes.Count)
        {
            Lanes radius = Vector.SquareRoot(-2 * Simd.Log(new Lanes(_normals, i)));
            (Lanes sin, Lanes cos) = Vector.SinCos(Math.Tau * new Lanes(_normals, Pairs + i));
            (radius * sin).CopyTo(_normals, i);
            (radius * cos).CopyTo(_normals, Pairs + i);
        }
        _normalsLeft = _normals.Length;
    }

    private static ulong SplitMix(ref ulong state)
    {
        ulong z = state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
