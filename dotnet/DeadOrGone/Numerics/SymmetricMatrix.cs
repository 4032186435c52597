using MathNet.Numerics.LinearAlgebra;

namespace DeadOrGone.Numerics;

public static class SymmetricMatrix
{
    /// <summary>The matrix with the same eigenvectors, and the function of each eigenvalue.</summary>
    public static Matrix<double> MapEigenvalues(this Matrix<double> matrix, Func<double, double> function)
    {
        var eigen = (0.5 * (matrix + matrix.Transpose())).Evd(Symmetricity.Symmetric);
        var values = Matrix<double>.Build.DiagonalOfDiagonalArray([
            .. eigen.EigenValues.Select(value => function(value.Real)),
        ]);
        return (eigen.EigenVectors * values).TransposeAndMultiply(eigen.EigenVectors);
    }
}
