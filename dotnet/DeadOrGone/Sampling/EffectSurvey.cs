using System.Numerics.Tensors;

namespace DeadOrGone.Sampling;

/// <summary>Measures what the data say of random effects near one point, from differences of the likelihood's gradient.</summary>
internal sealed class EffectSurvey
{
    private const double Step = 1e-4;

    /// <summary>Below this sd the effects hardly move, and crossed terms need no care.</summary>
    private const double LeastSd = 0.05;
    private readonly ILogDensity _plain;
    private readonly EffectPlaces[] _terms;
    private readonly RunControl _control;
    private readonly int _leading;
    private readonly double[] _centre,
        _point,
        _score,
        _information,
        _precision;

    /// <param name="plain">The posterior in the non-centred form, in which z is the effect itself at an sd of 1.</param>
    /// <param name="theta">The parameters at the point.</param>
    public EffectSurvey(ILogDensity plain, EffectPlaces[] terms, double[] point, double[] theta, RunControl control)
    {
        (_plain, _terms, _control, _leading) = (plain, terms, control, plain.Leading);
        (_centre, _point) = (point[.._leading], [.. point]);
        (_information, _precision) = (new double[point.Length - _leading], new double[point.Length - _leading]);
        foreach (EffectPlaces term in terms)
        {
            _point[term.Spread] = 1;
            theta.AsSpan(term.InTheta, term.Count).CopyTo(_point.AsSpan(term.InPoint));
            Own(_precision, term).Fill(Math.Pow(Math.Max(Math.Abs(point[term.Spread]), LeastSd), -2));
        }
        _score = Score(_point);
        foreach (EffectPlaces term in terms)
        {
            // No animal has two levels of one term, so all of them can be moved at once.
            var together = new double[_score.Length];
            Own(together, term).Fill(1);
            TensorPrimitives.Max(Own(Bend(together), term), 0, Own(_information, term));
        }
    }

    /// <summary>Null where the likelihood has no finite gradient.</summary>
    public EffectEvidence[]? Evidence()
    {
        double[] effects = _point[_leading..],
            step = Solve([.. _score.Select((score, j) => score - _precision[j] * effects[j])]);
        double[] AsPull(IEnumerable<double> means) =>
            [.. means.Select((mean, j) => mean * (_information[j] + _precision[j]))];
        double[] pull = AsPull(effects.Zip(step, (effect, move) => effect + Math.Clamp(move, -1, 1)));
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
        ));
    }

    private Span<double> Own(double[] values, EffectPlaces term) => values.AsSpan(term.InPoint - _leading, term.Count);

    /// <summary>The log likelihood's gradient in the effects.</summary>
    private double[] Score(double[] point)
    {
        _control.ThrowIfCancelled();
        var gradient = new double[point.Length];
        double fault = 0 * _plain.Evaluate(point, gradient);
        return [.. gradient.Zip(point, (slope, z) => slope + z + fault).Skip(_leading)];
    }

    /// <summary>Minus its Hessian in the effects, times a direction.</summary>
    private double[] Bend(double[] direction)
    {
        double step = Step / Math.Abs(TensorPrimitives.MaxMagnitude<double>(direction));
        double[] moved = [.. _point.Select((z, i) => i < _leading ? z : z + step * direction[i - _leading])];
        return [.. Score(moved).Zip(_score, (after, before) => (before - after) / step)];
    }

    /// <summary>How the effects' means answer a force. Crossed terms compete for it, which conjugate gradients settle.</summary>
    private double[] Solve(double[] force)
    {
        double[] Alone(double[] rest) => [.. rest.Select((value, j) => value / (_information[j] + _precision[j]))];
        double[] direction = Alone(force),
            answer = new double[force.Length];
        if (_terms.Length == 1)
            return direction;
        double size = TensorPrimitives.Dot<double>(force, direction),
            enough = 1e-4 * size;
        for (int round = 0; round < 12 && size > enough; round++)
        {
            double[] bent = [.. Bend(direction).Select((value, j) => value + _precision[j] * direction[j])];
            double length = size / TensorPrimitives.Dot<double>(direction, bent);
            if (!(length > 0))
                break;
            TensorPrimitives.MultiplyAdd<double>(direction, length, answer, answer);
            TensorPrimitives.MultiplyAdd<double>(bent, -length, force, force);
            double[] next = Alone(force);
            (double before, size) = (size, TensorPrimitives.Dot<double>(force, next));
            TensorPrimitives.MultiplyAdd<double>(direction, size / before, next, direction);
        }
        return answer;
    }
}
