using System.Text.RegularExpressions;

namespace DeadOrGone.Tables;

/// <summary>A delimited file's columns, with the line on which each row stood.</summary>
public sealed partial class Table
{
    private Table(Dialect dialect) => Delimiter = dialect.Delimiter;

    public char Delimiter { get; }

    public List<TextColumn> Columns { get; } = [];

    public List<int> Lines { get; } = [];

    public List<string> Notes { get; } = [];

    public static string NormaliseName(string name) => Dialect.Normalise(name);

    /// <param name="knownNames">Column names that the caller can use, by which the header is found.</param>
    public static Table Read(TextFile file, IEnumerable<string> knownNames, RunControl control)
    {
        var dialect = Dialect.Detect(file, knownNames.Select(NormaliseName).ToHashSet());
        var table = new Table(dialect);
        table.Notes.AddRange(file.Notes);
        int above = file.Lines().Take(dialect.HeaderLine - 1).Count(line => line.Any(char.IsLetterOrDigit));
        if (above > 0)
            table.Notes.Add($"The header is on line {dialect.HeaderLine}; what stands above it was skipped.");

        using var rows = new RowReader(file, dialect.Delimiter, dialect.HeaderLine - 1);
        if (!rows.Next())
            throw new InputException(
                "The file holds no table. It needs a header row of column names, then a row for each record."
            );
        table.Columns.AddRange(rows.Fields.Select(name => new TextColumn(name)));
        rows.Width = table.Columns.Count;
        table.ReadRows(rows, control);
        table.Columns.RemoveAll(column => column.Name.Length == 0 && column.IsBlank);
        return table;
    }

    /// <summary>Each column's numbers, or null where it is text, and the file's likely decimal mark.</summary>
    public (double[]?[] Numbers, Marks Likely) ReadNumbers(
        Func<TextColumn, bool> staysText,
        Marks chosen,
        RunControl control
    )
    {
        NumberColumn?[] columns = control.Map(Columns.Count, c =>
            !staysText(Columns[c]) && new NumberColumn(Columns[c], giveUp: true) is { Unreadable.Count: 0 } numbers
                ? numbers
                : null
        );
        Marks likely = columns.Aggregate(Marks.None, (marks, column) => marks | (column?.Shown ?? Marks.None));
        if (likely == Marks.None)
            likely = Delimiter == ';' ? Marks.Comma : Marks.Point;
        return (
            Array.ConvertAll(columns, c =>
                c is not null && c.Settle(chosen, likely).Length + c.Unreadable.Count == 0 ? c.Values : null
            ),
            likely
        );
    }

    private void ReadRows(RowReader rows, RunControl control)
    {
        List<int> shortLines = [],
            comments = [],
            totals = [];
        while (rows.Next())
        {
            control.ThrowIfCancelled();
            List<string> fields = rows.Fields;
            if (
                fields[0].StartsWith('#')
                && rows.Width > 1
                && (fields.Count != rows.Width || fields.Skip(1).All(string.IsNullOrEmpty))
                && (fields[0].Length == 1 || fields[0][1] == ' ')
            )
            {
                comments.Add(rows.Line);
                continue;
            }
            if (Lines.Count > 0 && IsTotals(fields))
            {
                totals.Add(rows.Line);
                continue;
            }
            if (Lines.Count == 0 && HasRowNames(fields))
            {
                Columns.Insert(0, new TextColumn(""));
                rows.Width++;
            }
            CheckWidth(rows);
            if (fields.Count < Columns.Count && Columns[fields.Count].Name.Length > 0)
                shortLines.Add(rows.Line);
            if (Lines.Count == TextFile.MostRecords)
                throw new InputException($"The file is over the limit of {TextFile.MostRecords:N0} records. Split it.");
            for (int c = 0; c < Columns.Count; c++)
                Columns[c].Add(c < fields.Count ? fields[c] : "");
            Lines.Add(rows.Line);
        }
        if (comments.Count > 0)
            Notes.Add($"Skipped {comments.Count} comment line(s) that start with #, the first on line {comments[0]}.");
        if (totals.Count > 0)
            Notes.Add($"Skipped {totals.Count} row(s) of totals, the first on line {totals[0]}.");
        if (shortLines.Count > 0)
            Notes.Add(
                $"{shortLines.Count} line(s) end early, the first being line {shortLines[0]}. Their last cells were read as empty."
            );
    }

    /// <summary>A spreadsheet's sums would pass for one very old animal. A real one named so has words in other cells.</summary>
    private static bool IsTotals(List<string> fields)
    {
        int label = fields.FindIndex(field => field.Length > 0);
        return TotalsLabel().IsMatch(fields[label]) && !fields.Skip(label + 1).Any(field => field.Any(char.IsLetter));
    }

    [GeneratedRegex("^((grand |sub-?)?totals?|sum):?$", RegexOptions.IgnoreCase)]
    private static partial Regex TotalsLabel();

    /// <summary>R's write.table() leaves its row names without a heading. With commas, the extra field may be a decimal.</summary>
    private bool HasRowNames(List<string> firstRow) =>
        Delimiter != ','
        && firstRow.Count == Columns.Count + 1
        && firstRow[^1].Length > 0
        && firstRow[0].Length > 0
        && firstRow[0].All(char.IsAsciiDigit);

    private void CheckWidth(RowReader rows)
    {
        int count = rows.Fields.Count;
        // Between spaces nothing shows which cell was left out.
        bool wrong =
            count < Columns.Count
                ? Delimiter == ' '
                : count > Columns.Count && rows.Fields.Skip(Columns.Count).Any(field => field.Length > 0);
        if (wrong)
        {
            throw new InputException(
                $"Line {rows.Line} has {count} fields and the header has {Columns.Count}. "
                    + "Give every column a name, write NA in empty cells, and put quotes around any value that holds the separator."
            );
        }
        if ((long)(Lines.Count + 1) * Columns.Count > 500_000_000)
            throw new InputException("The table is over the limit of 500 million cells. Drop unused columns.");
    }
}
