using DeadOrGone.Dispersal.Observations;

namespace DeadOrGone.Dispersal;

/// <summary>Records that differ in nothing, or a quadrature node that stands for several.</summary>
public readonly record struct Row(int Pattern, double Entry, double Exit, double Weight) : IComparable<Row>
{
    public int CompareTo(Row other) =>
        Pattern != other.Pattern ? Pattern - other.Pattern
        : Entry != other.Entry ? Entry.CompareTo(other.Entry)
        : Exit.CompareTo(other.Exit);

    public static bool operator <(Row left, Row right) => left.CompareTo(right) < 0;

    public static bool operator >(Row left, Row right) => left.CompareTo(right) > 0;

    public static bool operator <=(Row left, Row right) => left.CompareTo(right) <= 0;

    public static bool operator >=(Row left, Row right) => left.CompareTo(right) >= 0;
}

/// <summary>Rows of one group and form.</summary>
public sealed record Block(int Group, RecordForm Form, Row[] Rows)
{
    /// <summary>Sorts the rows and merges ties. Returns the merged rows, and where each given row went.</summary>
    public static (Row[] Distinct, int[] Places) Merge(Row[] rows)
    {
        int[] order = [.. Enumerable.Range(0, rows.Length)],
            places = new int[rows.Length];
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
