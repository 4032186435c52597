using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace DeadOrGone.Tables;

/// <summary>A text file in any ordinary encoding, held as UTF-8 with line feeds for line ends.</summary>
public sealed class TextFile
{
    public const int LongestLine = 1_000_000;
    public const int MostRecords = 10_000_000;
    private const long LargestFile = 2_000_000_000;
    private const int SpareLines = 1000;
    private readonly byte[] _bytes;
    private readonly int _length;

    static TextFile() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <param name="bytes">Taken over, and changed in place.</param>
    /// <param name="encoding">The user's choice, for a file that marks none.</param>
    public TextFile(byte[] bytes, string? encoding = null)
    {
        (Encoding found, int mark) = Marked(bytes) ?? (encoding is null ? Guess(bytes) : Named(encoding), 0);
        if (encoding is null && found.CodePage == 1252)
        {
            Notes.Add(
                "The file is not UTF-8, so it was read as Windows-1252. If accented letters look wrong, "
                    + "give `encoding`, such as \"windows-1250\"."
            );
        }
        _bytes =
            found.CodePage == 65001 ? bytes : Encoding.Convert(found, Encoding.UTF8, bytes, mark, bytes.Length - mark);
        if (found.CodePage == 65001 && !Utf8.IsValid(_bytes) && (mark > 0 || IsMostlyUtf8(_bytes)))
            _bytes = WithoutStrayBytes(_bytes);
        _length = NormaliseLines(_bytes, found.CodePage == 65001 ? mark : 0);
        if (!Utf8.IsValid(_bytes.AsSpan(0, _length)))
            throw new InputException(
                "The file is not valid UTF-8. Give the right `encoding`, or save it again as CSV UTF-8."
            );
    }

    public List<string> Notes { get; } = [];

    /// <summary>The lines, or the records of MARK's that share lines and each end with a semicolon.</summary>
    public int CountRecords()
    {
        ReadOnlySpan<byte> text = _bytes.AsSpan(0, _length);
        int lines = text.Count((byte)'\n');
        int end = text.IndexOf((byte)'\n');
        // Between the fields of a table, a semicolon does not end the line.
        return (end < 0 ? text : text[..end]).TrimEnd((byte)' ').EndsWith(";"u8)
            ? Math.Max(lines, text.Count((byte)';'))
            : lines;
    }

    public static TextFile Open(string path, string? encoding)
    {
        try
        {
            if (new FileInfo(path).Length > LargestFile)
                throw new InputException("The file is over the limit of 2 GB. Split it, or drop columns.");
            // A spreadsheet program that has the file open holds it for writing.
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 0);
            var bytes = new byte[stream.Length];
            stream.ReadExactly(bytes);
            return new TextFile(bytes, encoding);
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException or NotSupportedException)
        {
            throw new InputException($"The file could not be read: {problem.Message}");
        }
    }

    public StreamReader Reader() => new(new MemoryStream(_bytes, 0, _length), Encoding.UTF8, false, 1 << 16);

    public IEnumerable<string> Lines()
    {
        using StreamReader reader = Reader();
        while (reader.ReadLine() is string line)
            yield return line;
    }

    private static (Encoding, int)? Marked(ReadOnlySpan<byte> bytes)
    {
        foreach (
            Encoding encoding in new[] { Encoding.UTF8, Encoding.UTF32, Encoding.Unicode, Encoding.BigEndianUnicode }
        )
        {
            if (bytes.StartsWith(encoding.Preamble))
                return (encoding, encoding.Preamble.Length);
        }
        return null;
    }

    private static Encoding Guess(ReadOnlySpan<byte> bytes)
    {
        // In UTF-16 every other byte of a mostly Latin text is 0.
        int pairs = Math.Min(bytes.Length, 2000) / 2,
            evenZeros = 0,
            oddZeros = 0;
        for (int i = 0; i < pairs; i++)
        {
            if (bytes[2 * i] == 0)
                evenZeros++;
            if (bytes[2 * i + 1] == 0)
                oddZeros++;
        }
        if (Math.Abs(oddZeros - evenZeros) > pairs / 2)
            return oddZeros > evenZeros ? Encoding.Unicode : Encoding.BigEndianUnicode;
        return Utf8.IsValid(bytes) || IsMostlyUtf8(bytes) ? Encoding.UTF8 : Encoding.GetEncoding(1252);
    }

    /// <summary>Text in a code page almost never holds a valid sequence of several bytes.</summary>
    private static bool IsMostlyUtf8(ReadOnlySpan<byte> bytes)
    {
        int valid = 0,
            stray = 0;
        for (int at; (at = bytes.IndexOfAnyInRange((byte)0x80, (byte)0xFF)) >= 0;)
        {
            _ = Rune.DecodeFromUtf8(bytes[at..], out _, out int length) == OperationStatus.Done ? valid++ : stray++;
            bytes = bytes[(at + length)..];
        }
        return valid >= stray;
    }

    /// <summary>Stray bytes were most likely pasted in from Windows, and are read so.</summary>
    private byte[] WithoutStrayBytes(ReadOnlySpan<byte> bytes)
    {
        using var mended = new MemoryStream(bytes.Length + 16);
        for (int at = 0, line = 1, strays = 0, length; at < bytes.Length; at += length)
        {
            bool valid = Rune.DecodeFromUtf8(bytes[at..], out _, out length) == OperationStatus.Done;
            ReadOnlySpan<byte> part = bytes.Slice(at, length);
            mended.Write(valid ? part : Encoding.UTF8.GetBytes(Encoding.GetEncoding(1252).GetString(part)));
            line += bytes[at] == '\n' ? 1 : 0;
            if (!valid && strays++ == 0)
                Notes.Add(
                    $"The file is UTF-8 but for stray bytes, the first on line {line}, which were read as Windows-1252."
                );
        }
        return mended.ToArray();
    }

    private static Encoding Named(string name)
    {
        try
        {
            return Encoding.GetEncoding(
                name.StartsWith("cp12", StringComparison.OrdinalIgnoreCase) ? "windows-" + name[2..] : name
            );
        }
        catch (Exception problem) when (problem is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                $"\"{name}\" is not a known `encoding`. Examples are \"UTF-8\", \"latin1\" and \"windows-1250\"."
            );
        }
    }

    /// <summary>Moves the text to the front with LF line ends, checks the limits, and returns its length.</summary>
    private static int NormaliseLines(byte[] bytes, int from)
    {
        // Some programs end a file with Ctrl-Z or pad it with zeros.
        ReadOnlySpan<byte> rest = bytes.AsSpan(from).TrimEnd([(byte)0, (byte)0x1A]);
        int length = 0;
        for (int line = 1, filled = 0; !rest.IsEmpty; line++)
        {
            int end = rest.IndexOfAny((byte)'\r', (byte)'\n', (byte)0),
                width = end < 0 ? rest.Length : end;
            if (end >= 0 && rest[end] == 0)
                throw new InputException(
                    $"Line {line} holds binary data, so this is not a text table. Save it as CSV or .xlsx."
                );
            if (width > LongestLine)
                throw new InputException(
                    $"Line {line} is over the limit of {LongestLine:N0} bytes. Check that the file is a table with a row on each line."
                );
            if (width > 0 && ++filled > MostRecords + SpareLines)
                throw new InputException($"The file is over the limit of {MostRecords:N0} records. Split it.");
            int skipped =
                end < 0 ? 0
                : rest[end..].StartsWith("\r\n"u8) ? 2
                : 1;
            rest[..width].CopyTo(bytes.AsSpan(length));
            length += width;
            if (end >= 0)
                bytes[length++] = (byte)'\n';
            rest = rest[(width + skipped)..];
        }
        return length;
    }
}
