using System.Globalization;
using System.Text;
using CsCheck;
using DeadOrGone.Tables;

namespace DeadOrGone.Tests.Tables;

[Category("AnyWidth")]
public class TableTests
{
    private static readonly string[] Header = ["id", "age", "note"];

    private static readonly Gen<string> Text = Gen.Char["abZé7 ,;|\"'#-\t"]
        .Array[0, 8]
        .Select(letters => $"x{new string(letters)}y");

    [Test]
    public void ALongColumnKeepsEveryCell()
    {
        string[] cells =
        [
            .. Enumerable.Range(0, 100_000).Select(row => new string('x', row % 5) + (char)('a' + row % 23)),
        ];
        var column = new TextColumn("long");
        foreach (string cell in cells)
            column.Add(cell);
        Assert.That(Enumerable.Range(0, column.Count).Select(row => column[row].ToString()), Is.EqualTo(cells));
    }

    [Test]
    public void AnyTableSurvivesAnyDialect()
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var rows = Gen.Select(Text, Gen.Int[-99_999, 99_999].Select(hundredths => hundredths / 100.0), Text).Array[
            1,
            12
        ];
        var encodings = Gen.OneOfConst(
            Encoding.UTF8,
            Encoding.Unicode,
            Encoding.BigEndianUnicode,
            Encoding.GetEncoding(1252)
        );
        var dialects = Gen.Select(
            Gen.Char[",;\t| "],
            Gen.Char[".,"],
            Gen.OneOfConst("\n", "\r\n", "\r"),
            encodings,
            Gen.Bool,
            Gen.OneOfConst("", "Lions, by age\n\n")
        );
        ForEach(Gen.Select(rows, dialects), 1500, sample =>
        {
            var (records, (delimiter, mark, lineEnd, encoding, marked, title)) = sample;
            string Line(params string[] fields) =>
                string.Join(
                    delimiter,
                    fields.Select(field =>
                        field.Contains(delimiter) || field.Contains('"') ? $"\"{field.Replace("\"", "\"\"")}\"" : field
                    )
                ) + "\n";
            string text =
                title
                + Line(Header)
                + string.Concat(
                    records.Select(r =>
                        Line(r.Item1, r.Item2.ToString(CultureInfo.InvariantCulture).Replace('.', mark), r.Item3)
                    )
                );

            Table table = Read([
                .. marked ? encoding.GetPreamble() : [],
                .. encoding.GetBytes(text.Replace("\n", lineEnd)),
            ]);
            double[] ages = table.ReadNumbers(column => column.Name != "age", Marks.None, new RunControl()).Numbers[1]!;
            Assert.That(table.Columns.Select(column => column.Name), Is.EqualTo(Header), text);
            Assert.That(
                ages.Select((age, row) => (table.Columns[0][row].ToString(), age, table.Columns[2][row].ToString())),
                Is.EqualTo(records),
                text
            );
        });
    }

    [Test]
    public void ArbitraryBytesGiveATableOrARefusal()
    {
        var tableLike = Gen.Char["id,age;\t \"\n\r1.5#-e"]
            .Array[0, 120]
            .Select(letters => Encoding.UTF8.GetBytes(letters));
        int tables = 0,
            refusals = 0;
        ForEach(Gen.OneOf(Gen.Byte.Array[0, 200], tableLike), 4000, bytes =>
        {
            try
            {
                Table table = Read(bytes);
                table.ReadNumbers(_ => false, Marks.None, new RunControl());
                Assert.That(table.Columns.Select(column => column.Count), Has.All.EqualTo(table.Lines.Count));
                tables++;
            }
            catch (InputException)
            {
                refusals++;
            }
        });
        Assert.That(Math.Min(tables, refusals), Is.GreaterThan(200));
    }

    [TestCase("1 234,5", 1234.5)]
    [TestCase("1,234,567.25", 1234567.25)]
    [TestCase("−0,5", -0.5)]
    [TestCase("1,5e2", 150)]
    [TestCase("1.2.3", double.NaN)]
    [TestCase("Infinity", double.NaN)]
    [TestCase("1e999", double.NaN)]
    public void NumbersAreReadAsPeopleWriteThem(string text, double expected) =>
        Assert.That(
            NumberText.TryRead(text, out double value, out _, out _) ? value : double.NaN,
            Is.EqualTo(expected)
        );

    private static Table Read(byte[] bytes) => Table.Read(new TextFile(bytes), Header, new RunControl());

    /// <summary>CsCheck's own loop seeds only its first case.</summary>
    private static void ForEach<T>(Gen<T> generator, int count, Action<T> check)
    {
        var random = new PCG(1, 1);
        for (int i = 0; i < count; i++)
            check(generator.Generate(random, null, out _));
    }
}
