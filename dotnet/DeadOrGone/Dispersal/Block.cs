using DeadOrGone.Numerics;

namespace DeadOrGone.Dispersal;

/// <summary>Records that differ in nothing, or a quadrature node that stands for several.</summary>
public readonly record struct Row(int Pattern, double Entry, double Exit, double Weight) : IComparable<Row>
{
    public int CompareTo(Row other) =>
        Pattern != other.Pattern ? Pattern - other.Pattern : Entry != other.Entry ? Entry.CompareTo(other.Entry) : Exit.CompareTo(other.Exit);

    public static bool operator <(Row left, Row right) => left.CompareTo(right) < 0;
    public static bool operator >(Row left, Row right) => left.CompareTo(right) > 0;
    public static bool operator <=(Row left, Row right) => left.CompareTo(right) <= 0;
    public static bool operator >=(Row left, Row right) => left.CompareTo(right) >= 0;
}

/// <summary>Rows of one group and form, laid out for vector passes. The padding repeats the last row with weight 0.</summary>
public sealed class Block
{
    public Block(int group, RecordForm form, ReadOnlySpan<Row> rows, Covariates covariates)
    {
        (Group, Form, Count) = (group, form, rows.Length);
        int padded = Simd.Padded(Count);
        (Patterns, Entries, Exits, Weights) = (new int[padded], new double[padded], new double[padded], new double[padded]);
        for (int i = 0; i < padded; i++) (Patterns[i], Entries[i], Exits[i], Weights[i]) = rows[Math.Min(i, Count - 1)];
        Weights.AsSpan(Count).Clear();
        Covariates = Array.ConvertAll(covariates.Columns, column => Array.ConvertAll(Patterns, pattern => column[pattern]));
    }

    public int Group { get; }
    public RecordForm Form { get; }
    public int Count { get; }
    public int[] Patterns { get; }
    public double[] Entries { get; }
    public double[] Exits { get; }
    public double[] Weights { get; }
    public double[][] Covariates { get; }

    public Row[] Rows() => [.. Enumerable.Range(0, Count).Select(i => new Row(Patterns[i], Entries[i], Exits[i], Weights[i]))];

    /// <summary>Sorts the rows and merges ties. Returns the merged rows, and where each given row went.</summary>
    public static (Row[] Distinct, int[] Places) Merge(Row[] rows)
    {
        int[] order = [.. Enumerable.Range(0, rows.Length)], places = new int[rows.Length];
        Array.Sort(rows, order);
        int count = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            if (count > 0 && rows[i].CompareTo(rows[count - 1]) == 0)
                rows[count - 1] = rows[i] with { Weight = rows[count - 1].Weight + rows[i].Weight };
            else
                rows[count++] = rows[i];
            places[order[i]] = count - 1;
        }
        return (rows[..count], places);
    }
}
