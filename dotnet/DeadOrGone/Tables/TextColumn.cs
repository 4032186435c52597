using System.Runtime.InteropServices;

namespace DeadOrGone.Tables;

/// <summary>A column's cells, packed into pages so that a million of them are neither a million objects nor copied to grow.</summary>
public sealed class TextColumn(string name)
{
    private const int PageRows = 1 << 15;
    private readonly List<(char[] Characters, int[] Ends)> _fullPages = [];
    private readonly List<char> _characters = [];
    private readonly List<int> _ends = [];

    public string Name => name;

    public int Count => _fullPages.Count * PageRows + _ends.Count;

    public bool IsBlank => _characters.Count == 0 && _fullPages.TrueForAll(page => page.Characters.Length == 0);

    public ReadOnlySpan<char> this[int row]
    {
        get
        {
            (int page, int place) = Math.DivRem(row, PageRows);
            return page < _fullPages.Count
                ? Cell(_fullPages[page].Characters, _fullPages[page].Ends, place)
                : Cell(CollectionsMarshal.AsSpan(_characters), CollectionsMarshal.AsSpan(_ends), place);
        }
    }

    public void Add(ReadOnlySpan<char> cell)
    {
        _characters.AddRange(cell);
        _ends.Add(_characters.Count);
        if (_ends.Count < PageRows)
            return;
        _fullPages.Add(([.. _characters], [.. _ends]));
        _characters.Clear();
        _ends.Clear();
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

    private static ReadOnlySpan<char> Cell(ReadOnlySpan<char> characters, ReadOnlySpan<int> ends, int place) =>
        characters[(place == 0 ? 0 : ends[place - 1])..ends[place]];

    private static bool IsWord(ReadOnlySpan<char> cell) =>
        cell.Equals("none", StringComparison.OrdinalIgnoreCase)
        || cell.Equals("nil", StringComparison.OrdinalIgnoreCase);
}
