using System.Runtime.CompilerServices;

namespace DeadOrGone.Numerics;

/// <summary>Short forms for work on <c>Lanes</c>.</summary>
public static class Simd
{
    /// <summary>The widest register's doubles. Arrays are padded to a multiple of it, whatever the build.</summary>
    public const int Padding = 8;

    public static int Padded(int length) => (length + Padding - 1) / Padding * Padding;

    /// <summary>The values, with the last repeated up to a padded length.</summary>
    public static double[] Pad(IReadOnlyList<double> values)
    {
        var padded = new double[Padded(values.Count)];
        for (int i = 0; i < padded.Length; i++) padded[i] = values[Math.Min(i, values.Count - 1)];
        return padded;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes All(double value) => new(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes MulAdd(Lanes left, Lanes right, Lanes addend) => Vector.MultiplyAddEstimate(left, right, addend);

    /// <summary>An exponential that stays on the vector path: results below 1e-304 are returned as that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Exp(Lanes x) => Vector.Exp(Vector.ConditionalSelect(Vector.LessThan(x, All(-700)), All(-700), x));

    public static double Largest(Lanes values)
    {
        double largest = values[0];
        for (int lane = 1; lane < Lanes.Count; lane++) largest = double.MaxNative(largest, values[lane]);
        return largest;
    }
}
