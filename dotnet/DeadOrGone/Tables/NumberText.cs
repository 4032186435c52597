using System.Buffers;
using System.Collections.Frozen;
using System.Globalization;
using System.Text.RegularExpressions;

namespace DeadOrGone.Tables;

[Flags]
public enum Marks
{
    None = 0,
    Point = 1,
    Comma = 2,
}

/// <summary>Numbers and missing values as people write them.</summary>
public static partial class NumberText
{
    private static readonly SearchValues<char> PlainCharacters = SearchValues.Create("0123456789.+-eE");
    private static readonly FrozenSet<string>.AlternateLookup<ReadOnlySpan<char>> MissingSpellings = new[]
    {
        "",
        "NA",
        "N/A",
        "N.A.",
        "#N/A",
        "#NA",
        "<NA>",
        "NaN",
        "NULL",
        "None",
        "nil",
        ".",
        "-",
        "--",
        "–",
        "—",
        "?",
    }
        .ToFrozenSet(StringComparer.OrdinalIgnoreCase)
        .GetAlternateLookup<ReadOnlySpan<char>>();

    public static bool IsMissing(ReadOnlySpan<char> text) => text.Length <= 4 && MissingSpellings.Contains(text);

    /// <summary>Reads a number. In one like 1,234 the mark may be decimal or may group thousands: it is read as decimal.</summary>
    /// <param name="shown">The decimal mark that this number proves.</param>
    /// <param name="doubtful">The mark, if it could be either.</param>
    public static bool TryRead(ReadOnlySpan<char> text, out double value, out Marks shown, out Marks doubtful)
    {
        (value, shown, doubtful) = (double.NaN, Marks.None, Marks.None);
        if (text.Length is 0 or > 400)
            return false;
        if (!text.ContainsAnyExcept(PlainCharacters) && text.Count('.') < 2)
            return TryPlain(text, Marks.Point, out value, ref shown, ref doubtful);
        string tidy = text.ToString().Replace('−', '-');
        if (
            Grouped().Match(tidy) is { Success: true } grouped
            && (
                grouped.Groups["mark"].Success
                || grouped.Groups["more"].Success
                || grouped.Groups["gap"].Value is not ("." or ",")
            )
        )
        {
            string gap = grouped.Groups["gap"].Value;
            shown =
                gap == "." || grouped.Groups["mark"].Value == "," ? Marks.Comma
                : gap == "," || grouped.Groups["mark"].Success ? Marks.Point
                : Marks.None;
            value = double.Parse(
                tidy.Replace(gap, "", StringComparison.Ordinal).Replace(',', '.'),
                CultureInfo.InvariantCulture
            );
            return double.IsFinite(value);
        }
        string pointed = tidy.Replace(',', '.');
        return !pointed.AsSpan().ContainsAnyExcept(PlainCharacters)
            && TryPlain(pointed, pointed == tidy ? Marks.Point : Marks.Comma, out value, ref shown, ref doubtful);
    }

    private static bool TryPlain(
        ReadOnlySpan<char> text,
        Marks mark,
        out double value,
        ref Marks shown,
        ref Marks doubtful
    )
    {
        if (
            !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            || !double.IsFinite(value)
        )
            return false;
        ReadOnlySpan<char> digits = text.TrimStart("+-");
        int point = digits.IndexOf('.');
        if (point is >= 1 and <= 3 && digits.Length == point + 4 && digits[0] != '0' && !digits.ContainsAny('e', 'E'))
            doubtful = mark;
        else if (point >= 0)
            shown = mark;
        return true;
    }

    [GeneratedRegex(
        @"^[+-]?[1-9][0-9]{0,2}(?<gap>[.,'’ \u00A0\u202F])[0-9]{3}(?<more>\k<gap>[0-9]{3})*((?!\k<gap>)(?<mark>[.,])[0-9]+)?\z"
    )]
    private static partial Regex Grouped();
}
