using System.Numerics.Tensors;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Observations;

/// <summary>Where one kind of animal's chances on each occasion lie in an arena.</summary>
/// <param name="FirstRow">Where its rows start in the survey's design.</param>
internal readonly record struct Chances(int FirstRow, int Seen, int Missed, int LogSeen, int LogMissed)
{
    public static Chances Plan(int firstRow, int occasions, ArenaPlan plan) =>
        new(firstRow, plan.Take(occasions), plan.Take(occasions), plan.Take(occasions), plan.Take(occasions));
}

/// <summary>The chance that an animal which is present is seen, and the gradient gathered in it. An instance serves one thread.</summary>
/// <param name="slot">Where the periods' chances start in θ. The design's coefficients follow them.</param>
internal sealed class Recapture(Survey survey, int slot)
{
    private readonly double[] _chances = new double[survey.Names.Length],
        _logits = new double[survey.Names.Length],
        _beta = new double[survey.Design.Parameters().Count()],
        _gradient = new double[survey.Names.Length + survey.Design.Parameters().Count()];
    private readonly int[] _effectStarts = survey.Design.EffectStarts();
    private readonly int _firstSurvey = Array.FindIndex(survey.Periods, period => period >= 0);
    private readonly double[] _work = new double[Padded(survey.Occasions)];

    /// <summary>Takes new parameters and clears the gradient.</summary>
    public void Assign(ReadOnlySpan<double> theta)
    {
        for (int k = 0; k < _logits.Length; k++)
            _logits[k] = Scalar.Logit(_chances[k] = theta[slot + k]);
        theta.Slice(slot + _logits.Length, _beta.Length).CopyTo(_beta);
        Array.Clear(_gradient);
    }

    public void Fill(in Chances at, Arena values)
    {
        Span<double> logits = _work.AsSpan(0, survey.Occasions);
        for (int t = 0; t < logits.Length; t++)
            logits[t] = survey.Periods[t] < 0 ? double.NegativeInfinity : _logits[survey.Periods[t]];
        logits[_firstSurvey] += survey.FirstSurveyShift;
        for (int k = 0; k < survey.Design.Count; k++)
            TensorPrimitives.MultiplyAdd(Column(k, at), _beta[k], logits, logits);
        for (int term = 0; term < _effectStarts.Length; term++)
        {
            for (int t = 0; t < logits.Length; t++)
                logits[t] += _beta[EffectOf(term, at.FirstRow + t)];
        }
        for (int t = 0; t < _work.Length; t += Lanes.Count)
        {
            Lanes logit = Vector.MaxNative(new Lanes(_work, t), All(-600)),
                odds = ExpAbove(logit, -500),
                missed = Lanes.One / (Lanes.One + odds),
                logMissed = Log(missed);
            values.Store(at.Seen + t, odds * missed);
            values.Store(at.Missed + t, missed);
            values.Store(at.LogSeen + t, logit + logMissed);
            values.Store(at.LogMissed + t, logMissed);
        }
    }

    public void Gather(in Chances at, Arena values, Arena adjoints)
    {
        Span<double> byLogit = _work.AsSpan(0, survey.Occasions);
        for (int t = 0; t < byLogit.Length; t++)
        {
            double missed = values[at.Missed + t];
            byLogit[t] =
                adjoints[at.LogSeen + t] * missed
                - (adjoints[at.LogMissed + t] + adjoints[at.Missed + t] * missed) * values[at.Seen + t];
            if (survey.Periods[t] >= 0)
                _gradient[survey.Periods[t]] += byLogit[t];
        }
        for (int k = 0; k < survey.Design.Count; k++)
            _gradient[_logits.Length + k] += TensorPrimitives.Dot(Column(k, at), byLogit);
        for (int term = 0; term < _effectStarts.Length; term++)
        {
            for (int t = 0; t < byLogit.Length; t++)
                _gradient[_logits.Length + EffectOf(term, at.FirstRow + t)] += byLogit[t];
        }
    }

    public void AddGradientTo(Span<double> gradient)
    {
        for (int k = 0; k < _gradient.Length; k++)
            gradient[slot + k] += k < _chances.Length ? _gradient[k] / (_chances[k] * (1 - _chances[k])) : _gradient[k];
    }

    private int EffectOf(int term, int row) => _effectStarts[term] + survey.Design.Random[term].Levels[row];

    private ReadOnlySpan<double> Column(int k, in Chances at) =>
        survey.Design.Columns[k].AsSpan(at.FirstRow, survey.Occasions);
}
