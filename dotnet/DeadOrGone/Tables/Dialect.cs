using System.Text.RegularExpressions;

namespace DeadOrGone.Tables;

/// <summary>A table's delimiter, and the line on which its header stands.</summary>
internal sealed partial record Dialect(char Delimiter, int HeaderLine)
{
    private const int LinesSearched = 100;
    private const string Delimiters = "\t;,| ";

    /// <summary>
    /// The header is the line that names the most columns that the caller knows, under the delimiter that lets it.
    /// Counting fields alone would be misled by titles and decimal commas.
    /// </summary>
    public static Dialect Detect(TextFile file, IReadOnlySet<string> knownNames)
    {
        (Dialect Dialect, (int Known, int Unspaced, int Width) Score)? best = null;
        foreach (
            (int index, string line) in file.Lines()
                .Index()
                .Where(line => !string.IsNullOrWhiteSpace(line.Item))
                .Take(LinesSearched)
        )
        {
            foreach (char delimiter in Delimiters)
            {
                string[] names =
                [
                    .. line.Split(delimiter, RowReader.MostColumns).Select(Normalise).Where(name => name.Length > 0),
                ];
                bool splits = names.Length > 1;
                // Words of a title can look like names between spaces, so spaces yield to any true delimiter.
                int known = names.Distinct().Count(knownNames.Contains);
                if (
                    delimiter == ' '
                    && (line.Any(c => c is '\t' or ';' or ',') || !NextLineIsAsWide(file, index, line))
                )
                    known = Math.Min(known, 1);
                var score = (
                    known,
                    delimiter != ' ' && splits ? 1 : 0,
                    known == 0 ? Math.Min(names.Length, 2) : names.Length
                );
                if (best is null || score.CompareTo(best.Value.Score) > 0)
                    best = (new Dialect(delimiter, index + 1), score);
            }
        }
        return best?.Dialect ?? throw new InputException("The file is empty. Check that it was saved with its data.");
    }

    /// <summary>A column's name without case, spaces, punctuation or a unit in brackets.</summary>
    public static string Normalise(string name) =>
        name.Length > 1000
            ? ""
            : string.Concat(Unit().Replace(name, "").Where(char.IsLetterOrDigit)).ToLowerInvariant();

    private static bool NextLineIsAsWide(TextFile file, int index, string line) =>
        file.Lines().Skip(index + 1).FirstOrDefault(next => !string.IsNullOrWhiteSpace(next)) is not string next
        || (next.Contains(' ', StringComparison.Ordinal) && next.Split(' ').Length >= Word().Count(line));

    [GeneratedRegex(@"(?<=\w)\s*[(\[][^()\[\]]*[)\]]\W*$")]
    private static partial Regex Unit();

    [GeneratedRegex("\"[^\"]*\"|[^ ]+")]
    private static partial Regex Word();
}
