using System.Numerics.Tensors;
using DeadOrGone.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace DeadOrGone.Sampling;

/// <summary>A dense metric Σ = L Lᵀ, held as L. Momenta live in the space that L whitens.</summary>
public sealed class Metric
{
    private const double PriorDraws = 5;
    private readonly double[] _columns;
    private readonly double[] _rows;
    private readonly int _dimension;

    public Metric(Matrix<double> factor)
    {
        Factor = factor;
        _dimension = factor.RowCount;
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
                )
        );
    }

    private Matrix<double> Scatter(IReadOnlyList<double[]> rows)
    {
        int n = _dimension;
        double[] mean = new double[n],
            centred = new double[n],
            scatter = new double[n * n];
        foreach (double[] row in rows)
            TensorPrimitives.MultiplyAdd<double>(row, 1.0 / rows.Count, mean, mean);
        foreach (double[] row in rows)
        {
            TensorPrimitives.Subtract<double>(row, mean, centred);
            for (int i = 0; i < n; i++)
                TensorPrimitives.MultiplyAdd(centred, centred[i], scatter.AsSpan(i * n, n), scatter.AsSpan(i * n, n));
        }
        return Matrix<double>.Build.Dense(n, n, scatter);
    }

    private void AddProduct(double[] matrix, double[] vector, double scale, double[] target)
    {
        for (int i = 0; i < target.Length; i += Lanes.Count)
        {
            Lanes sum = default;
            for (int j = 0; j < _dimension; j++)
                sum = Simd.MulAdd(new Lanes(matrix, j * target.Length + i), Simd.All(vector[j]), sum);
            Simd.MulAdd(sum, Simd.All(scale), new Lanes(target, i)).CopyTo(target, i);
        }
    }
}
