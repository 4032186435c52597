using System.Numerics.Tensors;
using DeadOrGone.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace DeadOrGone.Sampling;

/// <summary>
/// Measures what the data say of the effects u near one point, from differences of the likelihood's gradient. With the
/// score s, the information H and the prior precision P = diag(1/σ²), their conditional mean is u + (H + P)⁻¹(s − P u).
/// </summary>
internal sealed class EffectSurvey
{
    private const double Step = 1e-4;

    /// <summary>Below this sd the effects hardly move, and crossed terms need no care.</summary>
    private const double LeastSd = 0.05;
    private readonly ILogDensity _plain;
    private readonly EffectPlaces[] _terms;
    private readonly RunControl _control;
    private readonly int _globals;
    private readonly double[] _centre,
        _point,
        _score,
        _information,
        _precision;

    /// <summary>For each smooth, the eigenvectors of its block of H, whose eigenvalues are its information.</summary>
    private readonly Dictionary<EffectPlaces, double[][]> _axes = [];

    /// <summary>(H + P)⁻¹ for the coefficients of all the smooths together.</summary>
    private readonly Matrix<double>? _smoothCovariance;

    /// <param name="plain">
    /// The posterior in the non-centred form, in which z is the effect itself at an sd of 1.
    /// </param>
    /// <param name="theta">The parameters at the point.</param>
    public EffectSurvey(ILogDensity plain, EffectPlaces[] terms, double[] point, double[] theta, RunControl control)
    {
        (_plain, _terms, _control, _globals) = (plain, terms, control, point.Length - terms.Sum(term => term.Count));
        (_centre, _point) = (point[.._globals], [.. point]);
        (_information, _precision) = (new double[point.Length - _globals], new double[point.Length - _globals]);
        foreach (EffectPlaces term in terms)
        {
            _point[term.Spread] = 1;
            theta.AsSpan(term.InTheta, term.Count).CopyTo(_point.AsSpan(term.InPoint));
            Own(_precision, term).Fill(Math.Pow(Math.Max(Math.Abs(point[term.Spread]), LeastSd), -2));
        }
        _score = Score(_point);
        foreach (EffectPlaces term in terms.Where(term => !term.IsSmooth))
        {
            // No animal has two levels of one term, so all of them can be moved at once.
            var together = new double[_score.Length];
            Own(together, term).Fill(1);
            TensorPrimitives.Max(Own(InformationTimes(together), term), 0, Own(_information, term));
        }
        if (plain.Leading > _globals)
            _smoothCovariance = MeasureSmooths(plain.Leading - _globals);
    }

    /// <summary>Null where the likelihood has no finite gradient.</summary>
    public EffectEvidence[]? Evidence()
    {
        double[] effects = _point[_globals..],
            step = Solve([.. _score.Select((score, j) => score - _precision[j] * effects[j])]);
        double[] pull = AsPull([.. effects.Zip(step, (effect, move) => effect + Math.Clamp(move, -1, 1))]);
        double[]?[] response =
        [
            .. _centre.Select(
                (_, k) =>
                {
                    if (Array.Exists(_terms, term => term.Spread == k))
                        return null;
                    double[] moved = [.. _point];
                    moved[k] += Step;
                    return AsPull(Solve([.. Score(moved).Zip(_score, (after, before) => (after - before) / Step)]));
                }
            ),
        ];
        if (!double.IsFinite(pull.Sum() + _information.Sum() + response.Sum(slopes => slopes?.Sum() ?? 0)))
            return null;
        return Array.ConvertAll(_terms, term => new EffectEvidence(
            [.. Own(_information, term)],
            [.. Own(pull, term)],
            _centre,
            Array.ConvertAll<double[]?, double[]>(response, slopes => slopes is null ? [] : [.. Own(slopes, term)])
        )
        {
            Axes = _axes.GetValueOrDefault(term),
        });
    }

    /// <summary>Every animal informs many of a smooth's coefficients, so H is measured a column at a time.</summary>
    private Matrix<double>? MeasureSmooths(int count)
    {
        Matrix<double> measured = CreateMatrix.DenseOfColumnArrays(
            Enumerable
                .Range(0, count)
                .Select(j => InformationTimes([.. _score.Select((_, i) => i == j ? 1.0 : 0)])[..count])
        );
        if (!double.IsFinite(measured.FrobeniusNorm()))
        {
            _information[0] = double.NaN;
            return null;
        }
        Matrix<double> information = (0.5 * (measured + measured.Transpose())).MapEigenvalues(x => Math.Max(x, 0));
        foreach (EffectPlaces term in _terms.Where(term => term.IsSmooth && term.Count > 0))
        {
            int first = term.InPoint - _globals;
            var block = information.SubMatrix(first, term.Count, first, term.Count).Evd(Symmetricity.Symmetric);
            _axes[term] = block.EigenVectors.ToColumnArrays();
            TensorPrimitives.Max(block.D.Diagonal().ToArray(), 0, Own(_information, term));
        }
        return (information + CreateMatrix.DenseOfDiagonalArray(_precision[..count])).Inverse();
    }

    /// <summary>The pulls m = (I + 1/σ²) Qᵀ mean, which give those means. Works in place.</summary>
    private double[] AsPull(double[] means)
    {
        foreach ((EffectPlaces term, double[][] axes) in _axes)
        {
            double[] own = [.. Own(means, term)];
            Array.ConvertAll(axes, axis => TensorPrimitives.Dot<double>(axis, own)).CopyTo(Own(means, term));
        }
        TensorPrimitives.AddMultiply<double>(_information, _precision, means, means);
        return means;
    }

    private Span<double> Own(double[] values, EffectPlaces term) => values.AsSpan(term.InPoint - _globals, term.Count);

    /// <summary>The log likelihood's gradient in the effects.</summary>
    private double[] Score(double[] point)
    {
        _control.ThrowIfCancelled();
        var gradient = new double[point.Length];
        double nanIfImpossible = 0 * _plain.Evaluate(point, gradient);
        return [.. gradient.Zip(point, (slope, z) => slope + z + nanIfImpossible).Skip(_globals)];
    }

    /// <summary>H × direction.</summary>
    private double[] InformationTimes(double[] direction)
    {
        double step = Step / Math.Abs(TensorPrimitives.MaxMagnitude<double>(direction));
        double[] moved = [.. _point.Select((z, i) => i < _globals ? z : z + step * direction[i - _globals])];
        return [.. Score(moved).Zip(_score, (after, before) => (before - after) / step)];
    }

    /// <summary>(H + P)⁻¹ force, as if the smooths and each random term were independent.</summary>
    private double[] Precondition(double[] force)
    {
        double[] answer = [.. force.Select((value, j) => value / (_information[j] + _precision[j]))];
        _smoothCovariance
            ?.Multiply(CreateVector.Dense(force[.._smoothCovariance.RowCount]))
            .ToArray()
            .CopyTo(answer, 0);
        return answer;
    }

    /// <summary>(H + P)⁻¹ force, by preconditioned conjugate gradients where terms are crossed.</summary>
    private double[] Solve(double[] force)
    {
        double[] direction = Precondition(force),
            answer = new double[force.Length];
        if (_terms.Length == 1 || Array.TrueForAll(_terms, term => term.IsSmooth))
            return direction;
        double size = TensorPrimitives.Dot<double>(force, direction),
            enough = 1e-4 * size;
        for (int round = 0; round < 12 && size > enough; round++)
        {
            double[] product = InformationTimes(direction);
            for (int j = 0; j < product.Length; j++)
                product[j] += _precision[j] * direction[j];
            double length = size / TensorPrimitives.Dot<double>(direction, product);
            if (!(length > 0))
                break;
            TensorPrimitives.MultiplyAdd<double>(direction, length, answer, answer);
            TensorPrimitives.MultiplyAdd<double>(product, -length, force, force);
            double[] next = Precondition(force);
            (double before, size) = (size, TensorPrimitives.Dot<double>(force, next));
            TensorPrimitives.MultiplyAdd<double>(direction, size / before, next, direction);
        }
        return answer;
    }
}
