using System.Runtime.InteropServices;

namespace DeadOrGoneR.Abi;

internal enum ValueKind : long
{
    Null,
    Doubles,
    Integers,
    Texts,
    List,
}

/// <summary>The <c>dog_value</c> of src/abi.h.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeValue
{
    public ValueKind Kind;
    public long Length;
    public void* Data;
    public byte* Name;

    /// <summary>A managed copy, so that nothing points into R's memory once the call returns.</summary>
    public readonly object? Copy()
    {
        int length = checked((int)Length);
        switch (Kind)
        {
            case ValueKind.Doubles:
                return new ReadOnlySpan<double>(Data, length).ToArray();
            case ValueKind.Integers:
                return new ReadOnlySpan<int>(Data, length).ToArray();
            case ValueKind.Texts:
                var texts = new string?[length];
                for (int i = 0; i < length; i++)
                    texts[i] = Marshal.PtrToStringUTF8(((nint*)Data)[i]);
                return texts;
            case ValueKind.List:
                var list = new Message();
                foreach (NativeValue item in new ReadOnlySpan<NativeValue>(Data, length))
                    list.Add(Marshal.PtrToStringUTF8((nint)item.Name) ?? "", item.Copy());
                return list;
            default:
                return null;
        }
    }
}
