using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace DeadOrGone.Numerics;

/// <summary>Working memory that starts on a cache line, so that no vector straddles two. It grows and never shrinks.</summary>
public sealed class Scratch<T>
    where T : unmanaged
{
    private const int CacheLine = 64;
    private byte[] _bytes = [];
    private int _start;
    private int _length;

    /// <summary>The items last reserved.</summary>
    public Span<T> Span => MemoryMarshal.Cast<byte, T>(_bytes.AsSpan(_start, _length));

    /// <summary>Room for this many items, whose values are arbitrary.</summary>
    public Span<T> Reserve(int count)
    {
        _length = count * Unsafe.SizeOf<T>();
        if (_start + _length > _bytes.Length)
        {
            _bytes = GC.AllocateArray<byte>(_length + CacheLine, pinned: true);
            _start = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(_bytes, 0) & (CacheLine - 1));
        }
        return Span;
    }
}
