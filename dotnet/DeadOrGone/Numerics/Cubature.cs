using System.Numerics.Tensors;

namespace DeadOrGone.Numerics;

/// <summary>
/// Picks a few points, with positive weights, over which some functions have the same sums as over many. The functions
/// are reduced to an orthonormal basis, and the weights match that: the empirical cubature of Hernández et al. (2017).
/// </summary>
public sealed class Cubature
{
    /// <summary>One function in this many is never fitted, so that it can judge the rule.</summary>
    private const int HeldOut = 4;

    /// <summary>The worst of those is an outlier among them, and may err this many times more.</summary>
    private const double HeldOutSlack = 3;
    private readonly double[][] _rest;
    private readonly double[] _restOfSums,
        _roots;
    private readonly List<double[]> _basis = [];
    private readonly List<double> _sums = [];

    /// <param name="functions">Each one's values at the candidate points.</param>
    /// <param name="sums">Each one's sum over all the points.</param>
    /// <param name="weights">How many of all the points each candidate stands for.</param>
    private Cubature(IReadOnlyList<double[]> functions, double[] sums, double[] weights)
    {
        _roots = Array.ConvertAll(weights, Math.Sqrt);
        _rest = [.. functions.Select(values => values.Zip(_roots, (value, root) => value * root).ToArray())];
        _restOfSums = [.. sums];
    }

    /// <summary>
    /// Null if these functions are too few to show that a rule of at most so many points is within the tolerance, and empty
    /// if the candidates cannot give one.
    /// </summary>
    public static (int Point, double Weight)[]? Rule(
        IReadOnlyList<double[]> functions,
        double[] sums,
        double[] weights,
        double tolerance,
        int most,
        RunControl control
    )
    {
        var cubature = new Cubature(functions, sums, weights);
        double total = weights.Sum();
        for (double allowed = 2 * tolerance; allowed > tolerance / 100; allowed /= 3)
        {
            // A rule's error is about the root of the sum of its squared weights times the squared remainders.
            while (
                cubature.Largest() is var (function, norm)
                && norm * Math.Sqrt(total / (1 + cubature._basis.Count)) > allowed
            )
            {
                if (cubature._basis.Count >= Math.Min(most, 0.62 * functions.Count))
                    return null;
                control.ThrowIfCancelled();
                cubature.AddToBasis(function, norm);
            }
            (int Point, double Weight)[] rule = cubature.Weigh(control);
            double[] errors =
            [
                .. functions.Zip(sums, (values, sum) =>
                    Math.Abs(rule.Sum(node => node.Weight * values[node.Point]) - sum)
                ),
            ];
            if (errors.Index().All(error => error.Item <= tolerance * (IsHeldOut(error.Index) ? HeldOutSlack : 1)))
                return rule;
            // Positive weights cannot reach the sums, which happens where some outlying points are no candidates.
            if (rule.Length < cubature._basis.Count && errors.Max() > 100 * tolerance)
                return [];
        }
        return null;
    }

    private static bool IsHeldOut(int function) => function % HeldOut == HeldOut - 1;

    private (int Function, double Norm) Largest() =>
        _rest
            .Index()
            .Where(each => !IsHeldOut(each.Index))
            .Select(each => (each.Index, TensorPrimitives.Norm<double>(each.Item)))
            .MaxBy(each => each.Item2);

    private void AddToBasis(int function, double norm)
    {
        var unit = new double[_roots.Length];
        TensorPrimitives.Divide<double>(_rest[function], norm, unit);
        double sum = _restOfSums[function] / norm;
        for (int f = 0; f < _rest.Length; f++)
        {
            if (IsHeldOut(f))
                continue;
            double part = TensorPrimitives.Dot<double>(_rest[f], unit);
            TensorPrimitives.MultiplyAdd<double>(unit, -part, _rest[f], _rest[f]);
            _restOfSums[f] -= part * sum;
        }
        _basis.Add(unit);
        _sums.Add(sum);
    }

    private (int Point, double Weight)[] Weigh(RunControl control)
    {
        double[][] columns = [.. _roots.Select((_, point) => _basis.Select(unit => unit[point]).ToArray())];
        return
        [
            .. NonNegativeFit
                .Solve(columns, [.. _sums], control)
                .Select(node => (node.Column, node.Coefficient * _roots[node.Column])),
        ];
    }
}
