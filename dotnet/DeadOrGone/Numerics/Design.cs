using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Numerics;

/// <summary>A design matrix as columns of vectors. Stretches of zeros, which factors are full of, are skipped.</summary>
public sealed class Design
{
    private readonly (int From, Lanes[] Values)[] _columns;

    public Design(int rows, IEnumerable<double[]> columns)
    {
        Rows = rows;
        _columns =
        [
            .. columns.Select(column =>
            {
                var packed = new Lanes[Vectors(rows)];
                column.CopyTo(Flat(packed));
                int from = Math.Max(0, Array.FindIndex(packed, values => values != Lanes.Zero));
                return (from, packed[from..(Array.FindLastIndex(packed, values => values != Lanes.Zero) + 1)]);
            }),
        ];
    }

    public int Rows { get; }

    public int Columns => _columns.Length;

    public Lanes[] NewRowValues() => new Lanes[Vectors(Rows)];

    public bool AreAlike(int row, int other)
    {
        static double At((int From, Lanes[] Values) column, int row) =>
            (uint)(row / Lanes.Count - column.From) < column.Values.Length
                ? column.Values[row / Lanes.Count - column.From][row % Lanes.Count]
                : 0;
        return Array.TrueForAll(_columns, column => At(column, row) == At(column, other));
    }

    /// <summary>Sets the predictor to X β.</summary>
    /// <param name="slots">Where in β each column's coefficient is, if not in order.</param>
    public void Multiply(ReadOnlySpan<double> beta, Span<Lanes> predictor, int[]? slots = null)
    {
        predictor.Clear();
        for (int k = 0; k < _columns.Length; k++)
        {
            (int from, Lanes[] values) = _columns[k];
            Lanes coefficient = All(beta[slots is null ? k : slots[k]]);
            for (int i = 0; i < values.Length; i++)
                predictor[from + i] = MulAdd(values[i], coefficient, predictor[from + i]);
        }
    }

    /// <summary>Column k of X times the weights, whose padding must be finite.</summary>
    public double Dot(int k, ReadOnlySpan<Lanes> weights)
    {
        (int from, Lanes[] values) = _columns[k];
        Lanes sum = default;
        for (int i = 0; i < values.Length; i++)
            sum = MulAdd(values[i], weights[from + i], sum);
        return Vector.Sum(sum);
    }
}
