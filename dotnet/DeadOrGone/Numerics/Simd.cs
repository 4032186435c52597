using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace DeadOrGone.Numerics;

/// <summary>Work on <c>Lanes</c>.</summary>
/// <remarks>
/// Exp and Log stand in for <c>Vector.Exp</c> and <c>Vector.Log</c> because those are never inlined, and a call spills
/// every vector register. DeadOrGone.Benchmarks compares them.
/// </remarks>
public static class Simd
{
    private const double Ln2High = 6.93147180369123816490e-01;
    private const double Ln2Low = 1.90821492927058770002e-10;

    /// <summary>Adding this leaves a number's nearest integer in the low bits.</summary>
    private const double RoundingShift = 6755399441055744;

    /// <summary>The length rounded up to whole vectors.</summary>
    public static int Padded(int length) => Vectors(length) * Lanes.Count;

    public static int Vectors(int length) => (length + Lanes.Count - 1) / Lanes.Count;

    /// <summary>The values as vectors, the last one repeated to fill them.</summary>
    public static Lanes[] Pack(ReadOnlySpan<double> values)
    {
        var packed = new Lanes[Vectors(values.Length)];
        values.CopyTo(Flat(packed));
        if (values.Length > 0)
            Flat(packed)[values.Length..].Fill(values[^1]);
        return packed;
    }

    public static Span<double> Flat(Span<Lanes> vectors) => MemoryMarshal.Cast<Lanes, double>(vectors);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes All(double value) => new(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes MulAdd(Lanes left, Lanes right, Lanes addend) =>
        Vector.MultiplyAddEstimate(left, right, addend);

    /// <summary>exp(x), with x held within ±700 so that the result is never 0 or infinite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Exp(Lanes x)
    {
        x = Vector.MinNative(All(700), Vector.MaxNative(All(-700), x));
        Lanes shifted = MulAdd(x, All(1 / 0.6931471805599453), All(RoundingShift + 1023)),
            n = shifted - All(RoundingShift + 1023);
        Lanes r = MulAdd(n, All(-Ln2Low), MulAdd(n, All(-Ln2High), x)),
            r2 = r * r,
            r4 = r2 * r2;
        // The Taylor series by Estrin's scheme: these loops wait on each result, so a short chain counts for most.
        Lanes low = MulAdd(r2, MulAdd(r, All(1.0 / 6), All(0.5)), r),
            middle = MulAdd(r2, MulAdd(r, All(1.0 / 5040), All(1.0 / 720)), MulAdd(r, All(1.0 / 120), All(1.0 / 24))),
            high = MulAdd(
                r2,
                MulAdd(r2, All(1.0 / 479001600), MulAdd(r, All(1.0 / 39916800), All(1.0 / 3628800))),
                MulAdd(r, All(1.0 / 362880), All(1.0 / 40320))
            );
        Lanes power = Vector.AsVectorDouble(Vector.AsVectorUInt64(shifted) << 52);
        return MulAdd(MulAdd(r4, MulAdd(r4, high, middle), low), power, power);
    }

    /// <summary>exp(x), or 0 where x is below the floor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes ExpAbove(Lanes x, double floor) =>
        Vector.ConditionalSelect(Vector.LessThan(x, All(floor)), Lanes.Zero, Exp(x));

    /// <summary>The first few lanes, and 0 in the rest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes First(int count, Lanes values) =>
        Vector.ConditionalSelect(Vector.LessThan(Lanes.Indices, All(count)), values, Lanes.Zero);

    /// <summary>A vector whose lanes add up to the value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Spread(double value) => new(value / Lanes.Count);

    /// <summary>log(x). Anything below the smallest normal number gives −∞.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Log(Lanes x)
    {
        // x = 2ⁿ m with m between √½ and √2, and log m = 2 artanh((m − 1) / (m + 1)).
        const ulong rootHalf = 0x3FE6A09E667F3BCD,
            one = 0x3FF0000000000000,
            fraction = 0x000FFFFFFFFFFFFF;
        var bits = Vector.AsVectorUInt64(x) + Vector.Create(one - rootHalf);
        Lanes n =
            Vector.AsVectorDouble((bits >>> 52) | Vector.AsVectorUInt64(All(RoundingShift)))
            - All(RoundingShift + 1023);
        Lanes m = Vector.AsVectorDouble((bits & Vector.Create(fraction)) + Vector.Create(rootHalf));
        Lanes s = (m - Lanes.One) / (m + Lanes.One),
            s2 = s * s,
            s4 = s2 * s2;
        Lanes even = MulAdd(
            s4,
            MulAdd(s4, MulAdd(s4, MulAdd(s4, All(2.0 / 19), All(2.0 / 15)), All(2.0 / 11)), All(2.0 / 7)),
            All(2.0 / 3)
        );
        Lanes odd = MulAdd(s4, MulAdd(s4, MulAdd(s4, All(2.0 / 17), All(2.0 / 13)), All(2.0 / 9)), All(2.0 / 5));
        Lanes log = MulAdd(n, All(Ln2High), MulAdd(s, MulAdd(s2, MulAdd(s2, odd, even), All(2)), n * Ln2Low));
        // x − x is 0, unless x is infinite or not a number.
        return Vector.ConditionalSelect(
            Vector.LessThan(x, All(2.2250738585072014e-308)),
            All(double.NegativeInfinity),
            log + (x - x)
        );
    }

    public static double Largest(Lanes values)
    {
        double largest = values[0];
        for (int lane = 1; lane < Lanes.Count; lane++)
            largest = double.MaxNative(largest, values[lane]);
        return largest;
    }
}
