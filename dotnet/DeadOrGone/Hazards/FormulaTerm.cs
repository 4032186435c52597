using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Hazards;

/// <summary>A hazard in closed form. Being a struct gets it compiled into the loop over ages.</summary>
public interface IHazardFormula<TSelf>
    where TSelf : struct, IHazardFormula<TSelf>
{
    /// <inheritdoc cref="HazardTerm.Steepness"/>
    double Steepness { get; }

    /// <summary>Each lane may have parameters of its own.</summary>
    static abstract TSelf From(ReadOnlySpan<Lanes> theta);

    /// <summary>The values at ages t ≥ 0, with one derivative for each parameter.</summary>
    HazardValue Evaluate(Lanes t, Span<HazardValue> derivatives);
}

/// <summary>The term of a closed form, any of whose parameters may depend on covariates.</summary>
public sealed class FormulaTerm<T>(string name, params Parameter[] parameters) : HazardTerm(name, parameters)
    where T : struct, IHazardFormula<T>
{
    private readonly Scratch<HazardValue> _derivatives = new();
    private readonly double[] _gradient = new double[parameters.Length];
    private readonly Lanes[] _theta = new Lanes[parameters.Length],
        _ofRow = new Lanes[parameters.Length];
    private T _formula;

    public override double Steepness => _formula.Steepness;

    public override bool Assign(ReadOnlySpan<double> theta)
    {
        for (int k = 0; k < _theta.Length; k++)
            (_theta[k], _gradient[k]) = (Simd.All(theta[k]), 0);
        _formula = T.From(_theta);
        return true;
    }

    public override void Add(HazardAges ages, Span<HazardValue> sums, bool isFirst)
    {
        ReadOnlySpan<Lanes> t = ages.T;
        Span<HazardValue> derivatives = _derivatives.Reserve(t.Length * _theta.Length);
        if (Predictors is null || ages.Rows.IsEmpty)
        {
            Add(_formula, t, sums, derivatives, isFirst);
            return;
        }
        for (int from = 0, to = 1; to <= t.Length; to++)
        {
            if (to < t.Length && ages.Rows[to] == ages.Rows[from])
                continue;
            for (int k = 0; k < _theta.Length; k++)
                _ofRow[k] = Predictors[k]?.Apply(_theta[k][0], ages.Rows[from]) ?? _theta[k];
            Add(T.From(_ofRow), t[from..to], sums[from..], derivatives[(from * _theta.Length)..], isFirst);
            from = to;
        }
    }

    public override void Gather(HazardAges ages, ReadOnlySpan<HazardValue> weights)
    {
        ReadOnlySpan<HazardValue> derivatives = _derivatives.Span;
        for (int k = 0, stride = _theta.Length; k < stride; k++)
        {
            LinearPredictor? predictor = ages.Rows.IsEmpty ? null : Predictors?[k];
            Lanes byRate = default,
                byCumulative = default;
            for (int i = 0; predictor is null && i < weights.Length; i++)
            {
                ref readonly HazardValue derivative = ref derivatives[i * stride + k];
                byRate = Simd.MulAdd(weights[i].Rate, derivative.Rate, byRate);
                byCumulative = Simd.MulAdd(weights[i].Cumulative, derivative.Cumulative, byCumulative);
            }
            _gradient[k] += Vector.Sum(predictor is null ? byRate + byCumulative : GatherByRow(k, ages, weights));
        }
    }

    public override void AddGradientTo(Span<double> gradient)
    {
        for (int k = 0; k < _gradient.Length; k++)
            gradient[k] += _gradient[k];
    }

    private Lanes GatherByRow(int k, HazardAges ages, ReadOnlySpan<HazardValue> weights)
    {
        Lanes sum = default;
        for (int i = 0; i < weights.Length; i++)
        {
            (Lanes rate, Lanes cumulative) = _derivatives.Span[i * _theta.Length + k];
            Lanes byValue = Simd.MulAdd(weights[i].Rate, rate, weights[i].Cumulative * cumulative);
            sum += Predictors![k]!.Gather(_theta[k][0], ages.Rows[i], byValue);
        }
        return sum;
    }

    private void Add(T formula, ReadOnlySpan<Lanes> t, Span<HazardValue> sums, Span<HazardValue> derivatives, bool isFirst)
    {
        for (int i = 0, stride = _theta.Length; i < t.Length; i++)
        {
            HazardValue value = formula.Evaluate(t[i], derivatives[(i * stride)..]);
            sums[i].Rate = isFirst ? value.Rate : sums[i].Rate + value.Rate;
            sums[i].Cumulative = isFirst ? value.Cumulative : sums[i].Cumulative + value.Cumulative;
        }
    }
}
