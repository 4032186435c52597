using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal;

/// <summary>Each row's log likelihood, and the chances of its hidden states given the parameters.</summary>
/// <param name="LeftAndFemale">The chance of being a female that left.</param>
public sealed record RowResults(double[] LogLikelihood, double[] Female, double[] LeftAndFemale, double[] LeftAndMale)
{
    public RowResults(int rows)
        : this(new double[Padded(rows)], new double[Padded(rows)], new double[Padded(rows)], new double[Padded(rows)])
    { }
}

/// <summary>
/// The likelihood of some batches: lives give their curves, and observations weigh them. An instance serves one thread,
/// and allocates nothing once its working memory has grown to size.
/// </summary>
public sealed class DispersalLikelihood : ILikelihood
{
    private readonly Batch[] _batches;
    private readonly (Observer?[] Sexes, Summation Summation)[] _groups;
    private readonly Observer[] _observers;
    private readonly int _betaSlot;
    private readonly double[] _beta;
    private readonly double[] _covariateReach;
    private readonly Scratch<Lanes> _risk = new();
    private readonly Scratch<Lanes> _byLogRisk = new();
    private readonly Scratch<Lanes> _logs = new();

    public DispersalLikelihood(DispersalModel model, Batch[] batches)
    {
        (_batches, _betaSlot, _covariateReach) = (batches, model.Layout.Beta, model.CovariateReach);
        _beta = new double[model.Covariates.Count];
        _groups = new (Observer?[], Summation)[model.Layout.Groups.Keys.Max() + 1];
        foreach ((int group, GroupSlots slots) in model.Layout.Groups)
        {
            Observer?[] sexes = Array.ConvertAll(slots.Sexes, sex =>
                sex is null
                    ? null
                    : new Observer(
                        new Life(model.Settings, sex.Life),
                        new Labels([.. sex.Labels, slots.ProbFemale], model.Settings.ProbFemale ?? 0.5)
                    )
            );
            _groups[group] = (sexes, new Summation(sexes));
        }
        _observers = [.. model.Layout.Groups.Keys.SelectMany(group => _groups[group].Sexes).OfType<Observer>()];
    }

    public double LogLikelihood(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        if (!Assign(theta))
            return double.NegativeInfinity;
        double total = 0;
        foreach (Batch batch in _batches)
        {
            total += Forward(batch, null);
            Backward(batch, gradient);
        }
        foreach (Observer observer in _observers)
        {
            observer.Life.AddGradientTo(gradient);
            observer.Labels.AddGradientTo(gradient);
        }
        return total;
    }

    /// <summary>The log likelihood of other batches of the same model, without a gradient. NaN if θ is out of range.</summary>
    /// <param name="results">Filled for each row, if the batches were laid from one block.</param>
    public double Total(ReadOnlySpan<double> theta, Batch[] batches, RowResults? results = null)
    {
        if (!Assign(theta))
            return double.NaN;
        double total = 0;
        foreach (Batch batch in batches)
            total += Forward(batch, results);
        return total;
    }

    private bool Assign(ReadOnlySpan<double> theta)
    {
        double lowestLogRisk = 0;
        for (int k = 0; k < _beta.Length; k++)
        {
            _beta[k] = theta[_betaSlot + k];
            lowestLogRisk -= Math.Abs(_beta[k]) * _covariateReach[k];
        }
        double lowestRisk = _beta.Length == 0 ? 1 : Math.Exp(lowestLogRisk);
        foreach (Observer observer in _observers)
        {
            observer.Labels.Assign(theta);
            if (!observer.Life.Assign(theta, lowestRisk))
                return false;
        }
        return true;
    }

    /// <summary>The batch's weighted log likelihood. Leaves each reading's weight set for the backward pass.</summary>
    private double Forward(Batch batch, RowResults? results)
    {
        Span<Lanes> risk = _risk.Reserve(batch.RowVectors);
        for (int i = 0; i < risk.Length; i++)
        {
            Lanes logRisk = default;
            for (int k = 0; k < _beta.Length; k++)
                logRisk += _beta[k] * batch.Covariates[k][i];
            risk[i] = _beta.Length == 0 ? Lanes.One : Exp(logRisk);
        }
        (Observer?[] sexes, Summation summation) = _groups[batch.Group];
        Lanes total = default;
        for (int sex = 0; sex < 2; sex++)
        {
            if (batch.Sexes[sex] is Readings readings)
                total += sexes[sex]!.Forward(readings, risk);
        }
        foreach ((Sum sum, Lanes[] weights) in batch.Mixed)
        {
            Span<Lanes> logs = _logs.Reserve(weights.Length);
            logs.Clear();
            summation.Add(sum, weights, logs);
            for (int i = 0; i < logs.Length; i++)
                total = MulAdd(weights[i], logs[i], total);
        }
        foreach (Slice slice in results is null ? [] : batch.Slices)
            Record(results!, slice, summation);
        return Vector.Sum(total);
    }

    private void Backward(Batch batch, Span<double> gradient)
    {
        Span<Lanes> byLogRisk = _byLogRisk.Reserve(batch.RowVectors);
        byLogRisk.Clear();
        for (int sex = 0; sex < 2; sex++)
        {
            if (batch.Sexes[sex] is Readings readings)
                _groups[batch.Group].Sexes[sex]!.Backward(readings, _risk.Span, byLogRisk);
        }
        for (int k = 0; k < _beta.Length; k++)
        {
            Lanes sum = default;
            for (int i = 0; i < byLogRisk.Length; i++)
                sum = MulAdd(byLogRisk[i], batch.Covariates[k][i], sum);
            gradient[_betaSlot + k] += Vector.Sum(sum);
        }
    }

    private void Record(RowResults results, Slice slice, Summation summation)
    {
        Span<Lanes> logs = _logs.Reserve(slice.Weights.Length);
        logs.Clear();
        // The first sum holds the departure, and goes last so that its shares can be read.
        for (int s = slice.Sums.Length - 1; s >= 0; s--)
            summation.Add(slice.Sums[s], slice.Weights, logs);
        for (int i = 0, row = slice.FirstRow; i < logs.Length; i++, row += Lanes.Count)
        {
            (Lanes female, Lanes leftAndFemale) = summation.States(slice.Sums[0], Sex.Female, i);
            (Lanes male, Lanes leftAndMale) = summation.States(slice.Sums[0], Sex.Male, i);
            logs[i].CopyTo(results.LogLikelihood, row);
            (female / (female + male)).CopyTo(results.Female, row);
            leftAndFemale.CopyTo(results.LeftAndFemale, row);
            leftAndMale.CopyTo(results.LeftAndMale, row);
        }
    }
}
