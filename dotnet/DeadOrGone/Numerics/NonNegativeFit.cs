using System.Numerics.Tensors;

namespace DeadOrGone.Numerics;

/// <summary>Least squares with coefficients of 0 or more, by Lawson and Hanson's active set. MathNet has none.</summary>
public sealed class NonNegativeFit
{
    private readonly double[][] _columns;
    private readonly double[] _target,
        _residual;
    private readonly List<int> _active = [];
    private readonly List<double> _coefficients = [];

    /// <summary>The rows of the Cholesky factor of the active columns' products.</summary>
    private readonly List<double[]> _factor = [];

    private NonNegativeFit(double[][] columns, double[] target) =>
        (_columns, _target, _residual) = (columns, target, [.. target]);

    /// <summary>The columns with a coefficient above 0. There are no more of them than the target has values.</summary>
    public static (int Column, double Coefficient)[] Solve(double[][] columns, double[] target, RunControl control)
    {
        var fit = new NonNegativeFit(columns, target);
        double[] perNorm = Array.ConvertAll(columns, column => 1 / TensorPrimitives.Norm<double>(column));
        double enough = 1e-13 * TensorPrimitives.Norm<double>(target);
        for (int step = 0; step < 6 * target.Length + 20 && fit._active.Count < target.Length; step++)
        {
            control.ThrowIfCancelled();
            (int best, double gain) = (-1, enough);
            for (int j = 0; j < columns.Length; j++)
            {
                double own = TensorPrimitives.Dot<double>(columns[j], fit._residual) * perNorm[j];
                if (own > gain)
                    (best, gain) = (j, own);
            }
            if (best < 0)
                break;
            if (fit.Add(best))
                fit.Descend();
            else
                perNorm[best] = 0;
        }
        fit.Descend();
        return [.. fit._active.Zip(fit._coefficients)];
    }

    /// <summary>False if the active columns already span it.</summary>
    private bool Add(int column)
    {
        var row = new double[_active.Count + 1];
        for (int i = 0; i < _active.Count; i++)
            row[i] = TensorPrimitives.Dot<double>(_columns[_active[i]], _columns[column]);
        SolveLower(row.AsSpan(0, _active.Count));
        double square = TensorPrimitives.SumOfSquares<double>(_columns[column]),
            rest = square - TensorPrimitives.SumOfSquares<double>(row);
        if (!(rest > 1e-11 * square))
            return false;
        row[^1] = Math.Sqrt(rest);
        _factor.Add(row);
        _active.Add(column);
        _coefficients.Add(0);
        return true;
    }

    /// <summary>Moves to the active columns' best fit, dropping each that would cross 0 on the way.</summary>
    private void Descend()
    {
        for (int blocking = 0; blocking >= 0;)
        {
            double[] move = [.. _active.Select(j => TensorPrimitives.Dot<double>(_columns[j], _residual))];
            SolveLower(move);
            for (int i = move.Length - 1; i >= 0; i--)
            {
                move[i] /= _factor[i][i];
                TensorPrimitives.MultiplyAdd(_factor[i].AsSpan(0, i), -move[i], move.AsSpan(0, i), move.AsSpan(0, i));
            }
            double share = 1;
            blocking = -1;
            for (int i = 0; i < move.Length; i++)
            {
                if (_coefficients[i] + share * move[i] <= 0)
                    (share, blocking) = (move[i] == 0 ? 0 : -_coefficients[i] / move[i], i);
            }
            _target.CopyTo(_residual, 0);
            for (int i = 0; i < move.Length; i++)
            {
                _coefficients[i] += share * move[i];
                TensorPrimitives.MultiplyAdd<double>(_columns[_active[i]], -_coefficients[i], _residual, _residual);
            }
            if (blocking >= 0)
                Remove(blocking);
        }
    }

    /// <summary>The later rows are then one too long, and rotations fold their last items in.</summary>
    private void Remove(int place)
    {
        _active.RemoveAt(place);
        _coefficients.RemoveAt(place);
        _factor.RemoveAt(place);
        for (int k = place; k < _factor.Count; k++)
        {
            double length = double.Hypot(_factor[k][k], _factor[k][k + 1]),
                cos = _factor[k][k] / length,
                sin = _factor[k][k + 1] / length;
            for (int i = k; i < _factor.Count; i++)
            {
                double[] row = _factor[i];
                (row[k], row[k + 1]) = (cos * row[k] + sin * row[k + 1], cos * row[k + 1] - sin * row[k]);
            }
        }
    }

    private void SolveLower(Span<double> values)
    {
        for (int i = 0; i < values.Length; i++)
            values[i] = (values[i] - TensorPrimitives.Dot(_factor[i].AsSpan(0, i), values[..i])) / _factor[i][i];
    }
}
