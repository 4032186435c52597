using System.Runtime.CompilerServices;

namespace DeadOrGone.Numerics;

/// <summary>Working memory that is read and written a vector at a time, from any place.</summary>
public readonly ref struct Arena
{
    private readonly Span<double> _values;

    /// <summary>A spare vector at the end makes every index that passes its check safe for a whole vector.</summary>
    public Arena(Scratch<double> scratch, int length) => _values = scratch.Reserve(length + Lanes.Count)[..length];

    public ref double this[int at] => ref _values[at];

    public Span<double> Slice(int from, int length) => _values.Slice(from, length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Load(int at) => Vector.LoadUnsafe(ref _values[at]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(int at, Lanes values) => Vector.StoreUnsafe(values, ref _values[at]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int at, Lanes values) => Store(at, Load(at) + values);
}

/// <summary>Hands out places in an <see cref="Arena"/>, each the start of a vector.</summary>
public sealed class ArenaPlan
{
    public int Length { get; private set; }

    public int Take(long count)
    {
        if (Length + count > 100_000_000)
            throw new InputException("There are too many occasions for so long a life. Pool them into fewer surveys.");
        int start = Length;
        Length += Simd.Padded((int)count);
        return start;
    }
}
