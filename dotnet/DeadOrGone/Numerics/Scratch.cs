using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace DeadOrGone.Numerics;

/// <summary>Working memory that starts on a cache line, so that no vector straddles two. It grows and never shrinks.</summary>
public sealed class Scratch<T>
    where T : unmanaged
{
    private const int CacheLine = 64;
    private byte[] _bytes = [0];
    private int _start;
    private int _count;

    /// <summary>The items last reserved.</summary>
    public Span<T> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.As<byte, T>(ref _bytes[_start]), _count);
    }

    /// <summary>Room for this many items, whose values are arbitrary.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Reserve(int count)
    {
        if (_start + (long)count * Unsafe.SizeOf<T>() > _bytes.Length)
            Grow(count);
        _count = count;
        return Span;
    }

    private void Grow(int count)
    {
        _bytes = GC.AllocateArray<byte>(checked(count * Unsafe.SizeOf<T>() + CacheLine), pinned: true);
        _start = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(_bytes, 0) & (CacheLine - 1));
    }
}
