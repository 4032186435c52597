using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace DeadOrGone.Numerics;

/// <summary>The Gauss rule of a weighted sample: n nodes that sum every polynomial of degree below 2n as the sample does.</summary>
public static class GaussRule
{
    /// <summary>Stieltjes' recurrence, then Golub and Welsch. Null where the sample has too few distinct points.</summary>
    public static (double[] Nodes, double[] Weights)? For(
        ReadOnlySpan<double> sorted,
        ReadOnlySpan<double> weights,
        int order
    )
    {
        double centre = (sorted[0] + sorted[^1]) / 2,
            halfWidth = (sorted[^1] - sorted[0]) / 2;
        double total = TensorPrimitives.Sum(weights);
        int count = sorted.Length;
        double[] x = new double[count],
            current = new double[count],
            previous = new double[count],
            next = new double[count];
        for (int i = 0; i < count; i++)
            (x[i], current[i]) = ((sorted[i] - centre) / halfWidth, Math.Sqrt(weights[i] / total));

        var jacobi = Matrix<double>.Build.Dense(order, order);
        double offDiagonal = 0;
        for (int k = 0; k < order; k++)
        {
            TensorPrimitives.Multiply<double>(x, current, next);
            TensorPrimitives.MultiplyAdd<double>(previous, -offDiagonal, next, next);
            jacobi[k, k] = TensorPrimitives.Dot<double>(next, current);
            if (k == order - 1)
                break;
            TensorPrimitives.MultiplyAdd<double>(current, -jacobi[k, k], next, next);
            offDiagonal = TensorPrimitives.Norm<double>(next);
            if (!(offDiagonal > 1e-6))
                return null;
            jacobi[k, k + 1] = jacobi[k + 1, k] = offDiagonal;
            TensorPrimitives.Divide<double>(next, offDiagonal, next);
            (previous, current, next) = (current, next, previous);
        }

        var eigen = jacobi.Evd(Symmetricity.Symmetric);
        (double lowest, double highest) = (sorted[0], sorted[^1]);
        return (
            [.. eigen.EigenValues.Select(value => Math.Clamp(centre + halfWidth * value.Real, lowest, highest))],
            [.. eigen.EigenVectors.Row(0).Select(first => total * first * first)]
        );
    }
}
