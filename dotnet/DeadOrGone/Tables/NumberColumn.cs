namespace DeadOrGone.Tables;

/// <summary>A column read as numbers, with NaN for gaps.</summary>
public sealed class NumberColumn
{
    private readonly List<(int Row, Marks Mark)> _doubtful = [];
    private readonly List<(int Row, Marks Mark)> _firstShown = [];
    private bool? _hasLargeNumbers;

    /// <param name="giveUp">Stop at the first cell that is not a number, or that is a code such as 007.</param>
    public NumberColumn(TextColumn cells, bool giveUp)
    {
        Values = new double[cells.Count];
        for (int row = 0; row < cells.Count; row++)
        {
            ReadOnlySpan<char> cell = cells[row];
            bool isCode =
                giveUp
                && (
                    (cell is ['0', >= '0' and <= '9', ..] && !cell.ContainsAny('.', ','))
                    || (cell.Length > 15 && !cell.ContainsAnyExceptInRange('0', '9'))
                );
            if (isCode || !NumberText.TryRead(cell, out Values[row], out Marks shown, out Marks doubtful))
            {
                Values[row] = double.NaN;
                if (NumberText.IsMissing(cell))
                    continue;
                Unreadable.Add(row);
                if (giveUp)
                    return;
            }
            else if (doubtful != Marks.None)
            {
                _doubtful.Add((row, doubtful));
            }
            else if (!Shown.HasFlag(shown))
            {
                Shown |= shown;
                _firstShown.Add((row, shown));
            }
        }
    }

    public double[] Values { get; }

    public List<int> Unreadable { get; } = [];

    /// <summary>The decimal marks that this column proves.</summary>
    public Marks Shown { get; }

    /// <summary>Decides numbers like 1,234 and returns the rows that stay in doubt. Call it once.</summary>
    /// <param name="chosen">The user's decimal mark, if given.</param>
    /// <param name="likely">The decimal mark of the rest of the file, or both where it is unknown.</param>
    public int[] Settle(Marks chosen, Marks likely)
    {
        if (chosen != Marks.None)
            Unreadable.AddRange(_firstShown.Where(cell => cell.Mark != chosen).Select(cell => cell.Row));
        Marks certain = chosen != Marks.None ? chosen : Shown;
        List<int> inDoubt = [];
        foreach ((int row, Marks mark) in _doubtful)
        {
            if ((certain == Marks.None ? likely : certain) == mark)
                continue;
            // Thousands are assumed only on the column's own evidence: a wrong guess is a factor of 1,000.
            if (certain is Marks.Point or Marks.Comma && (chosen != Marks.None || HasLargeNumbers))
                Values[row] = Math.Round(Values[row] * 1000);
            else
                inDoubt.Add(row);
        }
        return [.. inDoubt];
    }

    /// <summary>Among ages such as 2.5, a lone 1,234 is more likely a slip of the hand than a thousand.</summary>
    private bool HasLargeNumbers => _hasLargeNumbers ??= Array.Exists(Values, value => Math.Abs(value) >= 1000);
}
