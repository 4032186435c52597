using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Spatial;

/// <summary>The Cormack–Jolly–Seber likelihood from counts, whose size does not grow with the animals.</summary>
internal sealed class OrdinaryLikelihood : ILikelihood
{
    private readonly SpatialModel _model;
    private readonly CompleteLikelihood _rates;

    /// <summary>
    /// For each covariate pattern, the animals last seen at each occasion, and the first occasion that has any.
    /// </summary>
    private readonly (int Pattern, int From, int[] Counts)[] _lastSeen;
    private readonly double[] _knownAlive,
        _neverSeenAgain;

    public OrdinaryLikelihood(SpatialModel model)
    {
        (_model, _rates, _knownAlive, _neverSeenAgain) = (
            model,
            new CompleteLikelihood(model),
            new double[model.Occasions],
            new double[model.Occasions]
        );
        _rates.TallyKnownLives(model);
        int[][] counts = Array.ConvertAll(model.Survival.Rows, _ => new int[model.Occasions]);
        foreach (Track track in model.Tracks)
        {
            counts[track.Pattern][track.Occasions[^1]]++;
            for (int t = track.Occasions[0] + 1; t <= track.Occasions[^1]; t++)
                _knownAlive[t]++;
        }
        _lastSeen =
        [
            .. counts
                .Select((own, pattern) => (pattern, from: Array.FindIndex(own, count => count > 0), own))
                .Where(last => last.from >= 0),
        ];
    }

    /// <summary>
    /// Where nearly every animal has covariates of its own, sampling the deaths is cheaper than summing them out.
    /// </summary>
    public static bool Suits(SpatialModel model) =>
        model.Kernel == KernelKind.None
        && (long)model.Survival.Rows.Length * model.Gaps.Length <= 10L * model.Tracks.Length + 2000;

    public double LogLikelihood(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        double total = _rates.LogLikelihood(theta, gradient);
        (Rates survival, Rates recapture) = (_rates.Survival, _rates.Recapture);
        foreach ((int pattern, int from, int[] counts) in _lastSeen)
        {
            LookAhead(pattern, from);
            (int[] survivalRows, int[] recaptureRows) = (_model.Survival.Rows[pattern], _model.Recapture.Rows[pattern]);
            double byNever = 0;
            for (int t = from; t < survivalRows.Length; t++)
            {
                if (counts[t] > 0)
                    (total, byNever) = (
                        total + counts[t] * Math.Log(_neverSeenAgain[t]),
                        byNever + counts[t] / _neverSeenAgain[t]
                    );
                (double lives, double seen) = (survival.Values[survivalRows[t]], recapture.Values[recaptureRows[t]]);
                survival.ByLog[survivalRows[t]] += byNever * (_neverSeenAgain[t] - 1);
                recapture.ByLog[recaptureRows[t]] -= byNever * lives * seen * _neverSeenAgain[t + 1];
                byNever *= lives * (1 - seen);
            }
        }
        _rates.PassOn(theta, gradient);
        return total;
    }

    /// <summary>Draws how many of the animals that were never seen again lived to each occasion.</summary>
    public HiddenState DrawState(double[] theta, Rng rng)
    {
        _rates.LogLikelihood(theta, new double[theta.Length]);
        double[] living = [.. _knownAlive];
        double log = _rates.Recapture.LogChanceOfCounts();
        foreach ((int pattern, int from, int[] counts) in _lastSeen)
        {
            LookAhead(pattern, from);
            for (int t = from, unseen = 0; t < _model.Gaps.Length; t++)
            {
                double missed = 1 - _rates.Recapture.Values[_model.Recapture.Rows[pattern][t]];
                unseen = rng.Binomial(
                    unseen + counts[t],
                    _rates.Survival.Values[_model.Survival.Rows[pattern][t]]
                        * missed
                        * _neverSeenAgain[t + 1]
                        / _neverSeenAgain[t]
                );
                living[t + 1] += unseen;
                log += unseen > 0 ? unseen * Math.Log(missed) : 0;
            }
        }
        return new HiddenState(-2 * log, living, new double[living.Length]);
    }

    private void LookAhead(int pattern, int from)
    {
        (int[] survivalRows, int[] recaptureRows) = (_model.Survival.Rows[pattern], _model.Recapture.Rows[pattern]);
        double never = _neverSeenAgain[^1] = 1;
        for (int t = survivalRows.Length - 1; t >= from; t--)
        {
            double lives = _rates.Survival.Values[survivalRows[t]];
            _neverSeenAgain[t] = never = 1 - lives + lives * (1 - _rates.Recapture.Values[recaptureRows[t]]) * never;
        }
    }
}
