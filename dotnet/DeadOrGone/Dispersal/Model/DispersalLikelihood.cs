using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal.Model;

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
    private readonly Regression _regression;
    private readonly int[]? _sources;
    private readonly double[] _expanded,
        _byExpanded;

    public DispersalLikelihood(DispersalModel model, Batch[] batches)
    {
        (_batches, _sources) = (batches, model.Layout.Sources);
        _regression = new Regression(model.Settings, model.Covariates, model.CovariateExtent, model.Layout.Beta);
        (_expanded, _byExpanded) = (new double[_sources?.Length ?? 0], new double[_sources?.Length ?? 0]);
        LinearPredictors predictors = _regression.LinearPredictors;
        _recapture = model.Survey is null ? null : new Recapture(model.Survey, model.Layout.Recapture);
        _groups = new Workspace[model.Layout.Groups.Keys.Max() + 1];
        foreach ((int group, GroupSlots slots) in model.Layout.Groups)
        {
            Observer? ObserverOf(SexSlots? sex, int index)
            {
                if (sex is null)
                    return null;
                LifeSettings settings = model.Settings.Of((Sex)index, group);
                var life = new Life(settings, sex.Life, predictors);
                return new(
                    life,
                    new Labels([.. sex.Labels, slots.ProbFemale], model.Settings.ProbFemale ?? 0.5),
                    predictors.OddsOfFinding,
                    life.Mortality.IsByCause
                        ? new CauseReports(settings, sex.Found, model.Layout.Reports, life.Mortality, predictors.OddsOfFinding)
                        : null
                );
            }
            Observer?[] sexes = [.. slots.Sexes.Select(ObserverOf)];
            _groups[group] = new Workspace(sexes, _recapture);
        }
        _observers = [.. model.Layout.Groups.Keys.SelectMany(group => _groups[group].Sexes).OfType<Observer>()];
    }

    private bool HasGradient { get; init; } = true;

    /// <summary>In parts that threads can share. Each repeats the work on the parameters, so only many batches are worth many parts.</summary>
    internal static ILikelihood InParallel(
        DispersalModel model,
        Batch[] batches,
        RunControl control,
        bool hasGradient = true
    )
    {
        int parts = batches.Length switch
        {
            < 6 => 1,
            < 48 => 2,
            < 192 => 4,
            _ => 8,
        };
        // Neighbours share their work on arrivals, but two parts are of equal cost only if they are dealt in turn.
        int PartOf(int batch) => parts > 2 ? batch * parts / batches.Length : batch % parts;
        ILikelihood[] shares =
        [
            .. Enumerable
                .Range(0, parts)
                .Select(p => new DispersalLikelihood(model, [.. batches.Where((_, b) => PartOf(b) == p)])
                {
                    HasGradient = hasGradient,
                }),
        ];
        return parts == 1 ? shares[0] : new ParallelLikelihood(shares, model.Layout.Space.Count, control);
    }

    public double LogLikelihood(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        if (!HasGradient)
            return Total(theta, _batches);
        if (_sources is null)
            return WithGradient(theta, gradient);
        Array.Clear(_byExpanded);
        double total = WithGradient(theta, _byExpanded);
        for (int slot = 0; slot < _sources.Length; slot++)
            gradient[_sources[slot]] += _byExpanded[slot];
        return total;
    }

    private double WithGradient(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        if (!Assign(theta))
            return double.NegativeInfinity;
        double total = 0;
        foreach (Batch batch in _batches)
        {
            total += Forward(batch, null);
            batch.Backward(_groups[batch.Group]);
            _regression.Gather(batch.Design, gradient);
        }
        foreach (Observer observer in _observers)
        {
            observer.Life.AddGradientTo(gradient);
            observer.Labels.AddGradientTo(gradient);
            observer.Reports?.AddGradientTo(gradient);
        }
        _recapture?.AddGradientTo(gradient);
        return total;
    }

    /// <summary>The log likelihood of other batches of the same model, without a gradient. NaN if θ is out of range.</summary>
    /// <param name="tallies">Added to for each row whose ages are not exact.</param>
    public double Total(
        ReadOnlySpan<double> theta,
        Batch[] batches,
        RowResults? results = null,
        AgeTallies?[]? tallies = null
    )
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

    /// <inheritdoc cref="CauseReports.Doubled"/>
    internal void Double(int cause) => Array.ForEach(_observers, observer => observer.Reports!.Doubled = cause);

    private bool Assign(ReadOnlySpan<double> theta)
    {
        if (_sources is not null)
        {
            for (int slot = 0; slot < _sources.Length; slot++)
                _expanded[slot] = theta[_sources[slot]];
            theta = _expanded;
        }
        _regression.Assign(theta);
        _recapture?.Assign(theta);
        foreach (Observer observer in _observers)
        {
            observer.Labels.Assign(theta);
            observer.Reports?.Assign(theta);
            if (!observer.Life.Assign(theta))
                return false;
        }
        return true;
    }

    private double Forward(Batch batch, RowResults? results)
    {
        _regression.Fill(batch.Design);
        return batch.Forward(_groups[batch.Group], results);
    }
}
