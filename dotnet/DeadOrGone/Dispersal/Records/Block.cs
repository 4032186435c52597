namespace DeadOrGone.Dispersal.Records;

/// <summary>Records that differ in nothing, or a quadrature node that stands for several.</summary>
/// <param name="Detail">Its place among its block's details, if that has any.</param>
/// <param name="Within">The departure came within this long after <paramref name="Exit"/>.</param>
public readonly record struct Row(int Pattern, int Detail, double Entry, double Exit, double Weight, double Within = 0)
    : IComparable<Row>
{
    public int CompareTo(Row other) =>
        Pattern != other.Pattern ? Pattern - other.Pattern
        : Within != other.Within ? Within.CompareTo(other.Within)
        : Detail != other.Detail ? Detail - other.Detail
        : Entry != other.Entry ? Entry.CompareTo(other.Entry)
        : Exit.CompareTo(other.Exit);

    public static bool operator <(Row left, Row right) => left.CompareTo(right) < 0;

    public static bool operator >(Row left, Row right) => left.CompareTo(right) > 0;

    public static bool operator <=(Row left, Row right) => left.CompareTo(right) <= 0;

    public static bool operator >=(Row left, Row right) => left.CompareTo(right) >= 0;
}

/// <summary>What a row needs beside two ages, where those are not exact.</summary>
public interface IRowDetail
{
    /// <summary>Equal for equal details. It also gives them an order that the records' own does not change.</summary>
    string Key { get; }
}

/// <summary>Rows of one group and form.</summary>
public sealed record Block(int Group, RecordForm Form, Row[] Rows)
{
    public IRowDetail[] Details { get; init; } = [];

    /// <summary>Where each block's results start, when several are evaluated together. The last item is their length.</summary>
    public static int[] Starts(IReadOnlyList<Block> blocks)
    {
        var starts = new int[blocks.Count + 1];
        for (int b = 0; b < blocks.Count; b++)
            starts[b + 1] = starts[b] + Numerics.Simd.Padded(blocks[b].Rows.Length);
        return starts;
    }

    /// <summary>Evenly spread rows: a smaller study, or if they are reweighted a rough stand-in for this one.</summary>
    public Block Sample(double share, bool reweighted = false)
    {
        int count = Math.Min(Rows.Length, (int)Math.Ceiling(share * Rows.Length));
        Row[] rows =
        [
            .. Enumerable.Range(0, count).Select(i => Rows[(int)((i + 0.5) * Rows.Length / count)]),
        ];
        double factor = reweighted ? Rows.Sum(row => row.Weight) / rows.Sum(row => row.Weight) : 1;
        return this with { Rows = Array.ConvertAll(rows, row => row with { Weight = factor * row.Weight }) };
    }

    /// <summary>Sorts the rows and merges ties. Returns the block, and where each given row went.</summary>
    /// <param name="details">Each row's, or none.</param>
    public static (Block Block, int[] Places) Merged(int group, RecordForm form, Row[] rows, IRowDetail[] details)
    {
        var equal = details
            .Index()
            .GroupBy(each => each.Item.Key, each => each.Index)
            .OrderBy(g => g.Key, StringComparer.Ordinal)
            .ToArray();
        foreach ((int detail, IEnumerable<int> alike) in equal.Index())
        {
            foreach (int r in alike)
                rows[r] = rows[r] with { Detail = detail };
        }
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
        return (
            new Block(group, form, count == rows.Length ? rows : rows[..count])
            {
                Details = Array.ConvertAll(equal, alike => details[alike.First()]),
            },
            places
        );
    }
}
