using System.Runtime.InteropServices;

namespace DeadOrGone.Tables;

/// <summary>A column's cells, packed into one buffer so that a million of them are not a million objects.</summary>
public sealed class TextColumn(string name)
{
    private readonly List<char> _characters = [];
    private readonly List<int> _ends = [];

    public string Name => name;

    public int Count => _ends.Count;

    public bool IsBlank => _characters.Count == 0;

    public ReadOnlySpan<char> this[int row] =>
        CollectionsMarshal.AsSpan(_characters)[(row == 0 ? 0 : _ends[row - 1]).._ends[row]];

    public void Add(ReadOnlySpan<char> cell)
    {
        _characters.AddRange(cell);
        _ends.Add(_characters.Count);
    }

    /// <summary>Each cell's number among the distinct texts, counted from 1.</summary>
    /// <param name="verbatim">Only an empty cell is missing: "NA" can be an animal's name.</param>
    public (int[] Codes, string?[] Texts) Encode(bool verbatim)
    {
        var codes = new int[Count];
        List<string?> texts = [];
        var known = new Dictionary<string, int>(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();
        for (int row = 0; row < codes.Length; row++)
        {
            ReadOnlySpan<char> cell = this[row];
            if (known.TryGetValue(cell, out codes[row]))
                continue;
            string text = cell.ToString();
            // "None" is a gap among numbers, but among words it is usually a level.
            texts.Add(cell.IsEmpty || (!verbatim && NumberText.IsMissing(cell) && !IsWord(cell)) ? null : text);
            known.Dictionary[text] = codes[row] = texts.Count;
        }
        return (codes, [.. texts]);
    }

    private static bool IsWord(ReadOnlySpan<char> cell) =>
        cell.Equals("none", StringComparison.OrdinalIgnoreCase)
        || cell.Equals("nil", StringComparison.OrdinalIgnoreCase);
}
