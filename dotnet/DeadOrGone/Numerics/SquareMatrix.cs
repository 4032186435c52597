using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Numerics;

/// <summary>A small matrix laid out for products with padded vectors, which allocate nothing.</summary>
internal sealed class SquareMatrix
{
    private readonly Lanes[] _columns,
        _rows;
    private readonly int _size;

    public SquareMatrix(double[][] columns)
    {
        _size = columns.Length;
        (_columns, _rows) = (new Lanes[_size * Vectors(_size)], new Lanes[_size * Vectors(_size)]);
        for (int j = 0; j < _size; j++)
        {
            for (int i = 0; i < _size; i++)
                Flat(_columns)[Place(i, j)] = Flat(_rows)[Place(j, i)] = columns[j][i];
        }
    }

    /// <summary>Overwrites the product's first whole vectors.</summary>
    public void Multiply(double[] vector, double[] product) => Apply(_columns, vector, product);

    public void MultiplyTransposed(double[] vector, double[] product) => Apply(_rows, vector, product);

    private int Place(int row, int column) => (row / Lanes.Count * _size + column) * Lanes.Count + row % Lanes.Count;

    private void Apply(Lanes[] matrix, double[] vector, double[] product)
    {
        ReadOnlySpan<double> factors = vector.AsSpan(0, _size);
        for (int i = 0, start = 0; start < matrix.Length; i += Lanes.Count, start += _size)
        {
            ReadOnlySpan<Lanes> band = matrix.AsSpan(start, factors.Length);
            // Two sums, so that neither waits long for its last term.
            Lanes even = default,
                odd = default;
            for (int j = 0; j < factors.Length; j++)
                (even, odd) = (odd, MulAdd(band[j], All(factors[j]), even));
            (even + odd).CopyTo(product, i);
        }
    }
}
