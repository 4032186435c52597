using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Observations.Sightings;
using DeadOrGone.Sampling;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal;

/// <summary>
/// The likelihood of some batches: lives give their curves, and observations weigh them. An instance serves one thread,
/// and allocates nothing once its working memory has grown to size.
/// </summary>
public sealed class DispersalLikelihood : ILikelihood
{
    private readonly Batch[] _batches;
    private readonly Workspace[] _groups;
    private readonly Observer[] _observers;
    private readonly Recapture? _recapture;
    private readonly int _betaSlot;
    private readonly double[] _beta;
    private readonly double[] _covariateReach;
    private readonly Traits _traits = new();

    public DispersalLikelihood(DispersalModel model, Batch[] batches)
    {
        (_batches, _betaSlot, _covariateReach) = (batches, model.Layout.Beta, model.CovariateReach);
        _beta = new double[model.Covariates.Count];
        _recapture = model.Survey is null ? null : new Recapture(model.Survey, model.Layout.Recapture);
        _groups = new Workspace[model.Layout.Groups.Keys.Max() + 1];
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
            _groups[group] = new Workspace(sexes, _recapture);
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
        _recapture?.AddGradientTo(gradient);
        return total;
    }

    /// <summary>The log likelihood of other batches of the same model, without a gradient. NaN if θ is out of range.</summary>
    /// <param name="tallies">Added to for each row whose ages are not exact.</param>
    public double Total(ReadOnlySpan<double> theta, Batch[] batches, RowResults? results = null, AgeTallies?[]? tallies = null)
    {
        if (!Assign(theta))
            return double.NaN;
        double total = 0;
        foreach (Batch batch in batches)
        {
            total += Forward(batch, results);
            if (tallies is not null)
                batch.TallyAges(_groups[batch.Group], tallies);
        }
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
        _recapture?.Assign(theta);
        foreach (Observer observer in _observers)
        {
            observer.Labels.Assign(theta);
            if (!observer.Life.Assign(theta, lowestRisk))
                return false;
        }
        return true;
    }

    private double Forward(Batch batch, RowResults? results)
    {
        Span<Lanes> risk = _traits.Risk.Reserve(batch.RowVectors);
        for (int i = 0; i < risk.Length; i++)
        {
            Lanes logRisk = default;
            for (int k = 0; k < _beta.Length; k++)
                logRisk += _beta[k] * batch.Covariates[k][i];
            risk[i] = _beta.Length == 0 ? Lanes.One : Exp(logRisk);
        }
        return batch.Forward(_groups[batch.Group], _traits, results);
    }

    private void Backward(Batch batch, Span<double> gradient)
    {
        Span<Lanes> byLogRisk = _traits.ByLogRisk.Reserve(batch.RowVectors);
        byLogRisk.Clear();
        batch.Backward(_groups[batch.Group], _traits);
        for (int k = 0; k < _beta.Length; k++)
        {
            Lanes sum = default;
            for (int i = 0; i < byLogRisk.Length; i++)
                sum = MulAdd(byLogRisk[i], batch.Covariates[k][i], sum);
            gradient[_betaSlot + k] += Vector.Sum(sum);
        }
    }
}
