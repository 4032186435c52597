using System.Numerics.Tensors;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>Turns slopes and random effects into the traits of a batch's rows, and takes their gradient back. An instance serves one thread.</summary>
internal sealed class Regression
{
    private readonly Covariates _covariates;
    private readonly LinearPredictor[] _targets;
    private readonly int[] _effectStarts;
    private readonly double[] _values,
        _reach;
    private readonly double _radius;
    private readonly int _slot;

    /// <param name="slot">Where the covariates' parameters start in θ.</param>
    public Regression(LifeSettings settings, Covariates covariates, (double[] Reach, double Radius) extent, int slot)
    {
        (_covariates, _slot, (_reach, _radius)) = (covariates, slot, extent);
        LinearPredictors = new LinearPredictors(settings.Hazard, _covariates.Parts);
        _targets = Array.ConvertAll(_covariates.Parts, part => LinearPredictors[part]);
        _effectStarts = _covariates.EffectStarts();
        _values = new double[_covariates.Count + _covariates.Random.Sum(term => term.Names.Length)];
    }

    public LinearPredictors LinearPredictors { get; }

    /// <summary>Takes new parameters, and returns bounds on the rows' log risks.</summary>
    public LogRisks Assign(ReadOnlySpan<double> theta)
    {
        if (_values.Length == 0)
            return default;
        theta.Slice(_slot, _values.Length).CopyTo(_values);
        (double sum, double squares) = (0, 0);
        for (int k = 0; k < _targets.Length; k++)
        {
            double term = _targets[k] == LinearPredictors.Risk ? Math.Abs(_values[k]) * _reach[k] : 0;
            (sum, squares) = (sum + term, squares + term * term);
        }
        // Few animals are extreme in several covariates at once.
        double highest = Math.Min(sum, Math.Sqrt(squares) * _radius),
            lowest = -highest;
        for (int t = 0; t < _effectStarts.Length; t++)
        {
            ReadOnlySpan<double> effects = _values.AsSpan(_effectStarts[t], _covariates.Random[t].Names.Length - 1);
            (lowest, highest) = (lowest + Math.Min(0, TensorPrimitives.Min(effects)),
                highest + Math.Max(0, TensorPrimitives.Max(effects)));
        }
        return new(lowest, highest);
    }

    public void Fill(DesignRows rows)
    {
        foreach (LinearPredictor modifier in LinearPredictors.All)
            modifier.Reset(rows.Vectors);
        for (int k = 0; k < _targets.Length; k++)
        {
            Span<Lanes> predictors = _targets[k].Values;
            for (int i = 0; i < predictors.Length; i++)
                predictors[i] = MulAdd(All(_values[k]), rows.Columns[k][i], predictors[i]);
        }
        for (int t = 0; t < _effectStarts.Length; t++)
        {
            Span<double> logRisks = Flat(LinearPredictors.Risk.Values),
                effects = _values.AsSpan(_effectStarts[t]);
            int[] levels = rows.Levels[t];
            for (int lane = 0; lane < levels.Length; lane++)
                logRisks[lane] += levels[lane] < 0 ? 0 : effects[levels[lane]];
        }
        foreach (LinearPredictor modifier in LinearPredictors.All)
            modifier.Settle(_values.Length > 0);
    }

    public void Gather(DesignRows rows, Span<double> gradient)
    {
        for (int k = 0; k < _targets.Length; k++)
        {
            Span<Lanes> byPredictors = _targets[k].Gradient;
            Lanes sum = default;
            for (int i = 0; i < byPredictors.Length; i++)
                sum = MulAdd(byPredictors[i], rows.Columns[k][i], sum);
            gradient[_slot + k] += Vector.Sum(sum);
        }
        for (int t = 0; t < _effectStarts.Length; t++)
        {
            Span<double> byLogRisks = Flat(LinearPredictors.Risk.Gradient),
                byEffects = gradient[(_slot + _effectStarts[t])..];
            int[] levels = rows.Levels[t];
            for (int lane = 0; lane < levels.Length; lane++)
            {
                if (levels[lane] >= 0)
                    byEffects[levels[lane]] += byLogRisks[lane];
            }
        }
    }
}
