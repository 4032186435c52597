using System.Runtime.InteropServices;
using System.Text;

namespace DeadOrGoneR.Abi;

/// <summary>A reply laid out for the host, in pinned memory that stays put until it is disposed of.</summary>
internal sealed unsafe class NativeReply : IDisposable
{
    private readonly List<GCHandle> _pins = [];

    public NativeValue* Lay(Message reply) => (NativeValue*)Pin(new[] { Describe(reply) });

    public void Dispose()
    {
        foreach (GCHandle pin in _pins)
            pin.Free();
        _pins.Clear();
    }

    private NativeValue Describe(object? value) =>
        value switch
        {
            null => default,
            double number => Describe(new[] { number }),
            int number => Describe(new[] { number }),
            string text => Describe(new[] { text }),
            double[] numbers => Over(ValueKind.Doubles, numbers),
            int[] numbers => Over(ValueKind.Integers, numbers),
            string?[] texts => Over(ValueKind.Texts, Encode(texts)),
            Message[] lists => Over(ValueKind.List, Array.ConvertAll(lists, Describe)),
            Message list => Over(ValueKind.List, DescribeNamed(list)),
            _ => throw new ArgumentException($"R cannot take a {value.GetType().Name}."),
        };

    private NativeValue[] DescribeNamed(Message list)
    {
        nint[] names = Encode([.. list.Select(item => item.Name)]);
        NativeValue[] items = [.. list.Select(item => Describe(item.Value))];
        for (int i = 0; i < items.Length; i++)
            items[i].Name = (byte*)names[i];
        return items;
    }

    private nint[] Encode(string?[] texts)
    {
        var bytes = new byte[texts.Sum(text => text is null ? 0 : Encoding.UTF8.GetByteCount(text) + 1)];
        var start = (nint)Pin(bytes);
        var pointers = new nint[texts.Length];
        int used = 0;
        for (int i = 0; i < texts.Length; i++)
        {
            if (texts[i] is not string text)
                continue;
            pointers[i] = start + used;
            used += Encoding.UTF8.GetBytes(text, bytes.AsSpan(used)) + 1;
        }
        return pointers;
    }

    private NativeValue Over(ValueKind kind, Array items) =>
        new()
        {
            Kind = kind,
            Length = items.Length,
            Data = Pin(items),
        };

    private void* Pin(Array items)
    {
        _pins.Add(GCHandle.Alloc(items, GCHandleType.Pinned));
        return (void*)_pins[^1].AddrOfPinnedObject();
    }
}
