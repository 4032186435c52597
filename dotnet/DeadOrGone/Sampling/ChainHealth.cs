namespace DeadOrGone.Sampling;

/// <summary>The signs of trouble in one chain's kept draws. Each count is of draws.</summary>
public sealed class ChainHealth
{
    /// <summary>
    /// For each mode: Σ (Eₙ − Eₙ₋₁)² with its count, and the running mean and Σ (Eₙ − mean)² with theirs.
    /// </summary>
    private readonly Dictionary<int, (double Steps, int Pairs, double Mean, double Squares, int Count)> _energies = [];
    private (int Mode, double Energy) _last = (-1, 0);

    public int Divergences { get; private set; }

    public int DepthHits { get; private set; }

    /// <summary>Of a surrogate's proposals.</summary>
    public int Rejections { get; private set; }

    /// <summary>
    /// The energy Bayesian fraction of missing information, mean (Eₙ − Eₙ₋₁)² / Var(E) (Betancourt 2016), within modes.
    /// NaN if no energies were added.
    /// </summary>
    public double Ebfmi =>
        _energies.Values.Sum(mode => mode.Steps)
        / _energies.Values.Sum(mode => mode.Pairs)
        / (_energies.Values.Sum(mode => mode.Squares) / _energies.Values.Sum(mode => mode.Count));

    /// <param name="steps">Those that made one draw.</param>
    public void Add(ReadOnlySpan<Transition> steps)
    {
        (bool diverged, bool hitMaxDepth, bool wasRejected) = (false, false, false);
        foreach (Transition step in steps)
        {
            diverged |= step.Divergent;
            hitMaxDepth |= step.HitMaxDepth;
            wasRejected |= step.WasRejected;
        }
        Divergences += diverged ? 1 : 0;
        DepthHits += hitMaxDepth ? 1 : 0;
        Rejections += wasRejected ? 1 : 0;
    }

    /// <summary>
    /// Only where the density stays the same from draw to draw, as it does not with hidden variables.
    /// </summary>
    public void AddEnergy(double energy, int mode)
    {
        var sums = _energies.GetValueOrDefault(mode);
        if (mode == _last.Mode)
            (sums.Steps, sums.Pairs) = (sums.Steps + Math.Pow(energy - _last.Energy, 2), sums.Pairs + 1);
        double offset = energy - sums.Mean;
        sums.Mean += offset / ++sums.Count;
        sums.Squares += offset * (energy - sums.Mean);
        (_energies[mode], _last) = (sums, (mode, energy));
    }
}
