using System.Collections;

namespace DeadOrGoneR.Abi;

/// <summary>An R list: the request and the reply of every operation.</summary>
internal sealed class Message : IEnumerable<(string Name, object? Value)>
{
    private readonly List<(string Name, object? Value)> _items = [];

    public int Count => _items.Count;

    public void Add(string name, object? value) => _items.Add((name, value));

    public void Remove(string name) => _items.RemoveAll(item => item.Name == name);

    public bool Has(string name) => _items.Exists(item => item.Name == name && item.Value is not null);

    public double[] Doubles(string name) =>
        Get<object>(name) is int[] integers ? Array.ConvertAll(integers, i => (double)i) : Get<double[]>(name);

    public int[] Integers(string name) =>
        Get<object>(name) is double[] doubles ? Array.ConvertAll(doubles, d => checked((int)d)) : Get<int[]>(name);

    /// <summary>R counts from one, the core from zero.</summary>
    public int[] Indices(string name) => Array.ConvertAll(Integers(name), i => i == int.MinValue ? -1 : i - 1);

    public bool[] Flags(string name) => Array.ConvertAll(Integers(name), i => i != 0);

    public string[] Texts(string name) => Array.ConvertAll(Get<string?[]>(name), text => text ?? "");

    public double Double(string name) => Doubles(name)[0];

    public int Integer(string name) => Integers(name)[0];

    public bool Flag(string name) => Flags(name)[0];

    public string Text(string name) => Texts(name)[0];

    public T Choice<T>(string name)
        where T : struct, Enum => Enum.Parse<T>(Text(name), ignoreCase: true);

    public Message List(string name) => Get<Message>(name);

    public Message[] Lists(string name) => [.. List(name).Select(item => (Message)item.Value!)];

    /// <summary>The rows of an R matrix, which is stored column by column.</summary>
    public double[][] Rows(string name, int rowCount)
    {
        double[] values = Doubles(name);
        var rows = new double[rowCount][];
        for (int r = 0; r < rowCount; r++)
        {
            rows[r] = new double[values.Length / rowCount];
            for (int c = 0; c < rows[r].Length; c++)
                rows[r][c] = values[c * rowCount + r];
        }
        return rows;
    }

    public static double[] ColumnMajor(IReadOnlyList<double[]> rows)
    {
        int columns = rows.Count == 0 ? 0 : rows[0].Length;
        var values = new double[checked(rows.Count * columns)];
        for (int r = 0; r < rows.Count; r++)
            for (int c = 0; c < columns; c++)
                values[c * rows.Count + r] = rows[r][c];
        return values;
    }

    public IEnumerator<(string Name, object? Value)> GetEnumerator() => _items.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private T Get<T>(string name)
        where T : class =>
        _items.Find(item => item.Name == name).Value as T
        ?? throw new ArgumentException($"The request has no '{name}' of type {typeof(T).Name}.");
}
