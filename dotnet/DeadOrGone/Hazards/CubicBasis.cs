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
    /// penalty on second differences leaves free. The rest have independent coefficients under that penalty, and all are
    /// uncorrelated over the events (Demmler and Reinsch 1975), so that the data inform each coefficient apart.
    /// </summary>
    /// <param name="knots">Rising from 0. The penalty counts each interval alike, so close knots allow quick change.</param>
    /// <param name="events">About how many there are between each knot and the next. By default all have the same.</param>
    public static CubicBasis PenalisedSpline(double[] knots, double[]? events = null)
    {
        // With coefficients of sd 1, the function's sd about its trend is about this.
        const double typicalSd = 4;
        int n = knots.Length + 2;
        Matrix<double> splines = BSplines(knots),
            free = splines * Matrix<double>.Build.Dense(n, 2, (i, j) => j == 0 ? 1 : 2.0 * i / (n - 1) - 1),
            bends = Matrix<double>
                .Build.Dense(n - 2, n, (i, j) => j == i + 1 ? -2 : j == i || j == i + 2 ? 1 : 0)
                .PseudoInverse(),
            penalised = splines * bends * (typicalSd * Math.Sqrt(n) / bends.FrobeniusNorm());
        var weights = Matrix<double>.Build.Diagonal(splines.RowCount, splines.RowCount, row => 1 + (events?[row / 4] ?? 0));
        Matrix<double> Without(Matrix<double> columns, Matrix<double> others) =>
            columns - others * (others.Transpose() * weights * others).Solve(others.Transpose() * weights * columns);
        Matrix<double> level = free.SubMatrix(0, free.RowCount, 0, 1),
            trend = Without(free.SubMatrix(0, free.RowCount, 1, 1), level);
        penalised = Without(penalised, free);
        var eigen = (penalised.Transpose() * weights * penalised).Evd(Symmetricity.Symmetric);
        // An eigenvector's sign is arbitrary, and a saved fit must mean the same on every machine.
        IEnumerable<Vector<double>> rotated = Enumerable
            .Range(0, n - 2)
            .OrderByDescending(k => eigen.EigenValues[k].Real)
            .Select(k => penalised * eigen.EigenVectors.Column(k))
            .Select(own => own * Math.Sign(own.First(value => Math.Abs(value) > 0.3 * own.AbsoluteMaximum())));
        return new(knots, rotated.Prepend(trend.Column(0)).Prepend(level.Column(0)).Select(own => own.ToArray()));
    }

    /// <summary>The cubic B-splines at each panel's fractions. Knots go on past each end at the spacing there.</summary>
    private static Matrix<double> BSplines(double[] knots)
    {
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
        return Matrix<double>.Build.Dense(4 * (knots.Length - 1), knots.Length + 2, (row, j) =>
            BSpline(j - 3, 3, double.Lerp(knots[row / 4], knots[row / 4 + 1], Fractions[row % 4]))
        );
    }
}
