using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace DeadOrGone.Tables;

/// <summary>The rows of delimited text that hold anything, with each field trimmed.</summary>
internal sealed class RowReader : IDisposable
{
    public const int LongestField = 100_000;
    public const int MostColumns = 20_000;
    private readonly CsvParser _parser;
    private readonly char _delimiter;
    private readonly int _linesSkipped;

    public RowReader(TextFile file, char delimiter, int linesSkipped)
    {
        StreamReader text = file.Reader();
        for (int i = 0; i < linesSkipped; i++)
            text.ReadLine();
        (_delimiter, _linesSkipped) = (delimiter, linesSkipped);
        _parser = new CsvParser(
            text,
            new CsvConfiguration(CultureInfo.InvariantCulture)
            {
                Delimiter = delimiter.ToString(),
                IgnoreBlankLines = false,
                TrimOptions = delimiter == ' ' ? TrimOptions.None : TrimOptions.Trim,
                WhiteSpaceChars = delimiter == ' ' ? [] : [' '],
                MaxFieldSize = LongestField,
                BufferSize = 1 << 16,
                ExceptionMessagesContainRawData = false,
                // A stray quote within one line is just text. One that runs on has swallowed rows.
                BadDataFound = bad =>
                {
                    if (bad.Field.Contains('\n', StringComparison.Ordinal))
                        throw UnclosedQuote();
                },
            }
        );
    }

    public List<string> Fields { get; } = [];

    /// <summary>The line of the file on which the row starts.</summary>
    public int Line { get; private set; }

    /// <summary>The number of columns, once the header has told it.</summary>
    public int Width { get; set; }

    public bool Next()
    {
        try
        {
            do
            {
                Line = _linesSkipped + _parser.RawRow + 1;
                if (!_parser.Read())
                    return false;
            } while (!TakeFields());
            return true;
        }
        catch (MaxFieldSizeException)
        {
            throw new InputException(
                $"A field on line {Line} is over the limit of {LongestField:N0} characters. Look for a quote that is never closed."
            );
        }
    }

    public void Dispose() => _parser.Dispose();

    private bool TakeFields()
    {
        if (_parser.Count > MostColumns)
            throw new InputException(
                $"Line {Line} is over the limit of {MostColumns:N0} columns. Keep one animal on each row."
            );
        Fields.Clear();
        bool filled = false,
            aligned = _delimiter == ' ' && _parser.Count != Width;
        for (int i = 0; i < _parser.Count; i++)
        {
            string field = _parser[i].Trim();
            if (field.Length > Width && Width > 1 && HoldsWholeRow(field))
                throw UnclosedQuote();
            filled |= field.Length > 0;
            if (field.Length > 0 || !aligned)
                Fields.Add(field);
        }
        if (
            _parser.RawRow + _linesSkipped > Line
            && _parser.Count > 0
            && Width > 1
            && HoldsWholeRow(_parser[_parser.Count - 1])
        )
            throw UnclosedQuote();
        return filled;
    }

    /// <summary>Two ditto marks are a legal pair of quotes, and would hide the rows between them.</summary>
    private bool HoldsWholeRow(string field) =>
        _delimiter != ' '
        && field.Contains('\n', StringComparison.Ordinal)
        && field.AsSpan().Count(_delimiter) >= Math.Max(Width - 1, 3);

    private InputException UnclosedQuote() =>
        new($"A quote on line {Line} is not closed on that line, and swallows the rows after it. Close or remove it.");
}
