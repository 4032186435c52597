using System.Numerics.Tensors;
using DeadOrGone.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace DeadOrGone.Sampling;

/// <summary>A metric Σ = L Lᵀ, held as L: dense for the leading coordinates, and diagonal for any others. Momenta live in the space that L whitens.</summary>
public sealed class Metric
{
    private const double PriorDraws = 5;
    private readonly double[] _columns;
    private readonly double[] _rows;
    private readonly int _dimension,
        _whole;

    /// <summary>The diagonal, padded, with zeros in the leading places. Empty if all are leading.</summary>
    private readonly double[] _scales;

    /// <param name="dimension">Coordinates beyond the factor's start with a scale of 1.</param>
    public Metric(Matrix<double> factor, int dimension = 0)
        : this(factor, [.. Enumerable.Repeat(1.0, Math.Max(0, dimension - factor.RowCount))]) { }

    private Metric(Matrix<double> factor, double[] scales)
    {
        Factor = factor;
        (_dimension, _whole) = (factor.RowCount, factor.RowCount + scales.Length);
        _scales = scales.Length == 0 ? [] : [.. new double[_dimension], .. scales, .. new double[Simd.Padded(_whole) - _whole]];
        Matrix<double> padded = factor.Resize(Simd.Padded(_dimension), Simd.Padded(_dimension));
        (_columns, _rows) = (padded.ToColumnMajorArray(), padded.ToRowMajorArray());
    }

    public Matrix<double> Factor { get; }

    /// <summary>Adds step × L × momentum to a padded position.</summary>
    public void Drift(double[] position, double[] momentum, double step) =>
        AddProduct(_columns, momentum, step, position);

    /// <summary>Sets a padded force to Lᵀ × gradient.</summary>
    public void Whiten(double[] gradient, double[] force)
    {
        Array.Clear(force);
        AddProduct(_rows, gradient, 1, force);
    }

    /// <summary>
    /// The mean of Cov(draws) and the Σ that solves Σ Cov(gradient) Σ = Cov(draws), both shrunk towards this metric as if
    /// by a few more draws. The second is exact for a Gaussian after few draws; the first reaches further into long tails.
    /// </summary>
    public Metric Refit(IReadOnlyList<double[]> draws, IReadOnlyList<double[]> gradients)
    {
        Matrix<double> inverse = Factor.Inverse();
        Matrix<double> shrinkage = Matrix<double>.Build.DenseIdentity(_dimension) * PriorDraws;
        Matrix<double> ofDraws = inverse * Scatter(draws) * inverse.Transpose() + shrinkage;
        Matrix<double> ofGradients = Factor.Transpose() * Scatter(gradients) * Factor + shrinkage;
        if (!double.IsFinite(ofDraws.FrobeniusNorm() + ofGradients.FrobeniusNorm()))
            return this;
        Matrix<double> root = ofGradients.MapEigenvalues(value => Math.Sqrt(Math.Max(value, PriorDraws)));
        Matrix<double> middle = (root * ofDraws * root).MapEigenvalues(value =>
            Math.Sqrt(Math.Sqrt(Math.Max(value, PriorDraws)))
        );
        Matrix<double> fisher = root.Solve(middle);
        return new Metric(
            Factor
                * (0.5 * (fisher.TransposeAndMultiply(fisher) + ofDraws / (draws.Count + PriorDraws))).MapEigenvalues(
                    Math.Sqrt
                ),
            RefittedScales(draws, gradients)
        );
    }

    /// <summary>The same rule for each other coordinate alone.</summary>
    private double[] RefittedScales(IReadOnlyList<double[]> draws, IReadOnlyList<double[]> gradients)
    {
        static double Squares(IReadOnlyList<double[]> rows, int i)
        {
            (double sum, double squares) = (0, 0);
            for (int r = 0; r < rows.Count; r++)
                (sum, squares) = (sum + rows[r][i], squares + rows[r][i] * rows[r][i]);
            return squares - sum * sum / rows.Count;
        }
        return
        [
            .. from i in Enumerable.Range(_dimension, _whole - _dimension)
            let variance = _scales[i] * _scales[i]
            select Math.Pow((Squares(draws, i) + PriorDraws * variance) / (Squares(gradients, i) + PriorDraws / variance), 0.25),
        ];
    }

    private Matrix<double> Scatter(IReadOnlyList<double[]> rows)
    {
        int n = _dimension;
        double[] mean = new double[n],
            centred = new double[n],
            scatter = new double[n * n];
        foreach (double[] row in rows)
            TensorPrimitives.MultiplyAdd<double>(row.AsSpan(0, n), 1.0 / rows.Count, mean, mean);
        foreach (double[] row in rows)
        {
            TensorPrimitives.Subtract<double>(row.AsSpan(0, n), mean, centred);
            for (int i = 0; i < n; i++)
                TensorPrimitives.MultiplyAdd(centred, centred[i], scatter.AsSpan(i * n, n), scatter.AsSpan(i * n, n));
        }
        return Matrix<double>.Build.Dense(n, n, scatter);
    }

    private void AddProduct(double[] matrix, double[] vector, double scale, double[] target)
    {
        for (int i = 0; i < _scales.Length; i += Lanes.Count)
            Simd.MulAdd(scale * new Lanes(_scales, i), new Lanes(vector, i), new Lanes(target, i)).CopyTo(target, i);
        for (int i = 0, stride = Simd.Padded(_dimension); i < stride; i += Lanes.Count)
        {
            Lanes sum = default;
            for (int j = 0; j < _dimension; j++)
                sum = Simd.MulAdd(new Lanes(matrix, j * stride + i), Simd.All(vector[j]), sum);
            Simd.MulAdd(sum, Simd.All(scale), new Lanes(target, i)).CopyTo(target, i);
        }
    }
}
