using System.Numerics.Tensors;
using DeadOrGone.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace DeadOrGone.Sampling;

/// <summary>
/// A metric Σ = L Lᵀ, held as L: dense for the leading coordinates, and diagonal for any others. Momenta live in the
/// space that L whitens.
/// </summary>
public sealed class Metric
{
    private const double PriorDraws = 5;
    private readonly SquareMatrix _factor;
    private readonly SquareMatrix? _inverse;
    private readonly int _dimension,
        _whole;

    /// <summary>The diagonal, padded, with zeros in the leading places. Empty if all are leading.</summary>
    private readonly double[] _scales;
    private readonly double[]? _centre;

    /// <param name="dimension">Coordinates beyond the factor's start with a scale of 1.</param>
    public Metric(Matrix<double> factor, int dimension = 0)
        : this(factor, [.. Enumerable.Repeat(1.0, Math.Max(0, dimension - factor.RowCount))], null) { }

    private Metric(Matrix<double> factor, double[] scales, double[]? centre)
    {
        (Factor, _factor, _centre) = (factor, new SquareMatrix(factor.ToColumnArrays()), centre);
        (_dimension, _whole) = (factor.RowCount, factor.RowCount + scales.Length);
        _scales =
            scales.Length == 0
                ? []
                : [.. new double[_dimension], .. scales, .. new double[Simd.Padded(_whole) - _whole]];
        _inverse = centre is null ? null : new SquareMatrix(factor.Inverse().ToColumnArrays());
    }

    public Matrix<double> Factor { get; }

    /// <summary>Whether it has a centre too, and so stands for a whole normal distribution.</summary>
    public bool IsCentred => _centre is not null;

    /// <summary>This metric with another dense part.</summary>
    public Metric With(Matrix<double> factor) =>
        new(factor, _scales.Length == 0 ? [] : _scales[_dimension.._whole], null);

    /// <summary>Sets a padded move to L × a whitened one.</summary>
    public void Stretch(double[] whitened, double[] move)
    {
        _factor.Multiply(whitened, move);
        ScaleRest(whitened, move);
    }

    /// <summary>Sets a padded force to Lᵀ × gradient.</summary>
    public void Whiten(double[] gradient, double[] force)
    {
        _factor.MultiplyTransposed(gradient, force);
        ScaleRest(gradient, force);
    }

    /// <summary>Sets a position's whitened offset from the centre.</summary>
    public void Offset(double[] position, double[] work, double[] offset)
    {
        TensorPrimitives.Subtract<double>(position.AsSpan(0, _whole), _centre, work);
        _inverse!.Multiply(work, offset);
        if (_whole > _dimension)
            TensorPrimitives.Divide<double>(
                work.AsSpan(_dimension.._whole),
                _scales.AsSpan(_dimension.._whole),
                offset.AsSpan(_dimension)
            );
    }

    /// <summary>
    /// The mean of Cov(draws) and the Σ that solves Σ Cov(gradient) Σ = Cov(draws), both shrunk towards this metric as
    /// if by a few more draws. The second is exact for a Gaussian after few draws; the first reaches further into long
    /// tails.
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
        Matrix<double> fisher = root.Solve(middle),
            covariance = ofDraws / (draws.Count + PriorDraws);
        if (Ablation.Uses(Technique.GradientsInMetric))
            covariance = 0.5 * (fisher.TransposeAndMultiply(fisher) + covariance);
        return new Metric(
            Factor * covariance.MapEigenvalues(Math.Sqrt),
            RefittedScales(draws, gradients),
            Mean(draws, _whole)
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
            select Math.Pow(
                (Squares(draws, i) + PriorDraws * variance) / (Squares(gradients, i) + PriorDraws / variance),
                0.25
            ),
        ];
    }

    private static double[] Mean(IReadOnlyList<double[]> rows, int count)
    {
        var mean = new double[count];
        foreach (double[] row in rows)
            TensorPrimitives.MultiplyAdd<double>(row.AsSpan(0, count), 1.0 / rows.Count, mean, mean);
        return mean;
    }

    private Matrix<double> Scatter(IReadOnlyList<double[]> rows)
    {
        int n = _dimension;
        double[] mean = Mean(rows, n),
            centred = new double[n],
            scatter = new double[n * n];
        foreach (double[] row in rows)
        {
            TensorPrimitives.Subtract<double>(row.AsSpan(0, n), mean, centred);
            for (int i = 0; i < n; i++)
                TensorPrimitives.MultiplyAdd(centred, centred[i], scatter.AsSpan(i * n, n), scatter.AsSpan(i * n, n));
        }
        return Matrix<double>.Build.Dense(n, n, scatter);
    }

    /// <summary>The vector in which the dense part ends holds both.</summary>
    private void ScaleRest(double[] vector, double[] product)
    {
        for (int i = _dimension / Lanes.Count * Lanes.Count; i < _scales.Length; i += Lanes.Count)
            Simd.MulAdd(new Lanes(_scales, i), new Lanes(vector, i), i < _dimension ? new Lanes(product, i) : default)
                .CopyTo(product, i);
    }
}
