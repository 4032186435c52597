using MathNet.Numerics.LinearAlgebra;

namespace DeadOrGone.Hazards;

/// <summary>Functions of age that are cubics between some edges, and constant past the last.</summary>
public sealed class CubicBasis
{
    /// <summary>The fractions of a panel at which a cubic is given.</summary>
    public static readonly double[] Fractions = [0.125, 0.375, 0.625, 0.875];
    private static readonly Matrix<double> ToPowers = Matrix<double>
        .Build.Dense(4, 4, (i, j) => Math.Pow(Fractions[i], j))
        .Inverse();

    /// <param name="edges">Rising from 0.</param>
    /// <param name="values">For each function, its values at the <see cref="Fractions"/> of each panel in turn.</param>
    public CubicBasis(double[] edges, IEnumerable<double[]> values)
    {
        Edges = edges;
        Columns =
        [
            .. values.Select(own =>
            {
                double[] powers = [.. own.Chunk(4).SelectMany(panel => ToPowers * CreateVector.Dense(panel))];
                return (double[])[.. powers, powers[^4..].Sum(), 0, 0, 0];
            }),
        ];
        bool IsJump(int edge) =>
            Array.Exists(Columns, column =>
                Math.Abs(column[(4 * edge - 4)..(4 * edge)].Sum() - column[4 * edge]) > 1e-3 * column.Max(Math.Abs)
            );
        Jumps = [.. edges.Where((_, edge) => edge > 0 && IsJump(edge))];
        Knots = [.. edges.Skip(1).Except(Jumps)];
    }

    public double[] Edges { get; }

    /// <summary>For each function and then each panel, the coefficients of 1, s, s² and s³, with s from 0 to 1 across it.</summary>
    public double[][] Columns { get; }

    public double[] Jumps { get; }

    public double[] Knots { get; }

    /// <summary>
    /// A P-spline (Eilers and Marx 1996) as a mixed model. The first two functions are the level and the trend, which a
    /// penalty on second differences leaves free. The rest are its eigenvectors, scaled to have independent coefficients.
    /// </summary>
    /// <param name="knots">Rising from 0. The penalty counts each interval alike, so close knots allow quick change.</param>
    public static CubicBasis PenalisedSpline(double[] knots)
    {
        // With coefficients of sd 1, the function's mean variance about its trend is the square of this.
        const double typicalSd = 4;
        int n = knots.Length + 2;
        var differences = Matrix<double>.Build.Dense(n - 2, n, (i, j) => j == i + 1 ? -2 : j == i || j == i + 2 ? 1 : 0);
        var eigen = differences.TransposeThisAndMultiply(differences).Evd(Symmetricity.Symmetric);
        int[] penalised = [.. Enumerable.Range(0, n).OrderBy(k => eigen.EigenValues[k].Real).Skip(2)];
        double scale = typicalSd / Math.Sqrt(penalised.Sum(k => 1 / eigen.EigenValues[k].Real) / n);
        Vector<double>[] coefficients =
        [
            CreateVector.Dense(n, 1.0),
            CreateVector.Dense(n, i => 2.0 * i / (n - 1) - 1),
            // An eigenvector's sign is arbitrary, and a saved fit must mean the same on every machine.
            .. penalised.Select(k =>
                eigen.EigenVectors.Column(k)
                * Math.CopySign(scale / Math.Sqrt(eigen.EigenValues[k].Real), eigen.EigenVectors[0, k])
            ),
        ];
        double Knot(int i) =>
            i < 0 ? i * knots[1]
            : i < knots.Length ? knots[i]
            : knots[^1] + (i - knots.Length + 1) * (knots[^1] - knots[^2]);
        // De Boor's recurrence for the B-spline that starts at knot i.
        double BSpline(int i, int degree, double t) =>
            degree == 0
                ? (t >= Knot(i) && t < Knot(i + 1) ? 1 : 0)
                : (t - Knot(i)) / (Knot(i + degree) - Knot(i)) * BSpline(i, degree - 1, t)
                    + (Knot(i + degree + 1) - t) / (Knot(i + degree + 1) - Knot(i + 1)) * BSpline(i + 1, degree - 1, t);
        var splines = Matrix<double>.Build.Dense(4 * (knots.Length - 1), n, (row, j) =>
            BSpline(j - 3, 3, double.Lerp(knots[row / 4], knots[row / 4 + 1], Fractions[row % 4]))
        );
        return new(knots, coefficients.Select(own => (splines * own).ToArray()));
    }
}
