using DeadOrGone.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace DeadOrGone.Sampling;

/// <summary>
/// Finds the modes of a density that hold real mass and that a chain could not be trusted to cross between.
/// </summary>
public sealed class ModeSearch(ILogDensity whole, Rng rng, RunControl control)
{
    private const int NearSearches = 3;
    private const int FarSearches = 8;
    private const int MostAttempts = 100;
    private const int MostModes = 4;

    /// <summary>
    /// A normal approximation misjudges mass, so modes are kept down to a two-hundredth of the heaviest.
    /// </summary>
    private const double LightestLogMass = -5.3;

    /// <summary>A chain crosses a valley that is shallower than this by itself.</summary>
    private const double ShallowValley = 1.5;
    private readonly List<Peak> _peaks = [];
    private readonly ILogDensity _density = LeadingDensity.Of(whole, []);

    /// <summary>Draws a start from anywhere that is plausible.</summary>
    public Func<Rng, double[]>? Scatter { get; init; }

    /// <summary>Images of a mode under the model's near symmetries, where others are likely to lie.</summary>
    public Func<double[], IEnumerable<double[]>>? Mirrors { get; init; }

    /// <summary>The modes, heaviest first.</summary>
    public NormalApproximation[] From(double[] start)
    {
        Explore(start);
        return Separate();
    }

    /// <summary>The modes that lie near the peaks of a search on a cheaper density.</summary>
    public NormalApproximation[] From(double[] start, ModeSearch rough)
    {
        rough.Explore(start);
        foreach (Peak peak in rough.Distinct(ShallowValley / 30).Take(MostModes + 2))
        {
            Matrix<double> spread = NormalApproximation.At(_density, peak.Point, control).Spread;
            if (double.IsFinite(spread.FrobeniusNorm()))
                Climb(peak.Point, (spread * spread).ToRowArrays());
        }
        return _peaks.Count == 0 ? From(start) : Separate();
    }

    /// <summary>The modes that some starts lead to.</summary>
    public NormalApproximation[] Near(double[][] starts)
    {
        foreach (double[] start in starts)
            Climb(start);
        return _peaks.Count == 0 ? From(starts[0]) : Separate();
    }

    private void Explore(double[] start)
    {
        start = start[.._density.Dimension];
        for (int attempt = 0; attempt < MostAttempts && _peaks.Count < NearSearches; attempt++)
            Climb([.. start.Select(z => z + Math.Min(2, 0.6 * attempt) * rng.Normal())]);
        if (_peaks.Count == 0)
        {
            throw new InputException(
                $"None of {MostAttempts} start values makes these data possible under the model. "
                    + "Check the units of the data against the priors and any fixed values."
            );
        }
        for (int search = 0; Scatter is not null && search < FarSearches; search++)
            Climb([.. Scatter(rng).Zip(start, (z, centre) => Math.Clamp(z, centre - 3, centre + 3))]);
        foreach (double[] image in Mirrors?.Invoke(_peaks.MaxBy(peak => peak.Value)!.Point) ?? [])
            Climb(image);
    }

    private void Climb(double[] start, double[][]? inverseCurvature = null)
    {
        Peak peak = Optimiser.Maximise(_density, start, 1e-3, control, inverseCurvature);
        // No data give a log density this large. It is the failure of a quadrature, far from any mode.
        if (Math.Abs(peak.Value) < 1e15)
            _peaks.Add(peak);
    }

    /// <summary>
    /// The peaks that are not far below the highest, and that a valley so deep parts from every higher one.
    /// </summary>
    private List<Peak> Distinct(double depth)
    {
        List<Peak> distinct = [];
        double highest = _peaks.Max(peak => peak.Value);
        foreach (Peak peak in _peaks.Where(peak => peak.Value > highest - 20).OrderByDescending(peak => peak.Value))
        {
            if (distinct.TrueForAll(higher => peak.Converged && HasValley(peak, higher.Point, depth)))
                distinct.Add(peak);
        }
        return distinct;
    }

    private NormalApproximation[] Separate()
    {
        List<NormalApproximation> modes = Distinct(ShallowValley)
            .ConvertAll(peak => NormalApproximation.At(_density, peak.Point, control));
        if (modes.Count == 0)
            throw new InputException(
                "No parameters could be found at which these data are possible. Check the units of the data against "
                    + "the priors and their `timeScale`."
            );
        double heaviest = modes.Max(mode => mode.LogMass);
        return
        [
            .. modes
                .Where(mode => !(mode.LogMass < heaviest + LightestLogMass))
                .OrderByDescending(mode => mode.LogMass)
                .Take(MostModes),
        ];
    }

    private bool HasValley(Peak lower, double[] higher, double depth)
    {
        var gradient = new double[higher.Length];
        Vector<double> from = CreateVector.Dense(lower.Point),
            way = CreateVector.Dense(higher) - from;
        return Enumerable
            .Range(1, 7)
            .Any(step => !(_density.Evaluate((from + step / 8.0 * way).ToArray(), gradient) > lower.Value - depth));
    }
}
