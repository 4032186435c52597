using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Prediction;

/// <summary>The chance of having died of each cause, F_k = ∫ S dH_k, from the causes' cumulative hazards.</summary>
public sealed class Incidence
{
    private const int Steps = 200;
    private readonly int[] _places;
    private readonly Lanes[] _survival;
    private readonly double[] _total,
        _incidence;

    /// <param name="t">Ages past the start age.</param>
    private Incidence(double[] t)
    {
        double oldest = t.Max();
        double[] grid =
        [
            .. Enumerable.Range(0, Steps + 1).Select(k => oldest * k * k / (Steps * Steps)).Union(t).Order(),
        ];
        (Grid, _survival) = (Pack(grid), Pack(grid));
        (_total, _incidence) = (new double[grid.Length], new double[grid.Length]);
        _places = Array.ConvertAll(t, age => Array.BinarySearch(grid, age));
    }

    /// <summary>The ages at which the cumulative hazards are needed.</summary>
    private Lanes[] Grid { get; }

    /// <summary>For each cause in turn and each age, the incidence's mean over the animals at each draw.</summary>
    /// <param name="causes">A life for each cause, with the same animals and as many draws.</param>
    public static double[][] Of(LifeDescription[] causes, double[] ages, RunControl control)
    {
        var incidence = new Incidence(Array.ConvertAll(ages, age => age - causes[0].Settings.StartAge));
        FittedLife[] lives = Array.ConvertAll(causes, cause => new FittedLife(cause));
        PathHazard[] hazards = [.. lives.Select(life => new PathHazard(life, life.Dying, incidence._total.Length))];
        Lanes[][] cumulative = Array.ConvertAll(hazards, hazard => hazard.Cumulative);
        void Fill(double[] values)
        {
            foreach (PathHazard hazard in hazards)
                hazard.Evaluate(incidence.Grid);
            incidence.Fill(cumulative, values);
        }
        return new AnimalMeans(lives).Of(causes.Length * ages.Length, Fill, control);
    }

    /// <summary>The deaths in each short step are divided among the causes as its cumulative hazard is.</summary>
    /// <param name="cumulative">Each cause's cumulative hazard on the grid, wherever that came from.</param>
    private void Fill(Lanes[][] cumulative, Span<double> values)
    {
        Array.Clear(_survival);
        foreach (Lanes[] own in cumulative)
        {
            for (int i = 0; i < own.Length; i++)
                _survival[i] += own[i];
        }
        Span<double> survival = Flat(_survival);
        survival[.._total.Length].CopyTo(_total);
        for (int i = 0; i < _survival.Length; i++)
            _survival[i] = Exp(-_survival[i]);
        for (int cause = 0; cause < cumulative.Length; cause++)
        {
            Span<double> own = Flat(cumulative[cause]);
            for (int k = 1; k < _total.Length; k++)
            {
                double proportion = (own[k] - own[k - 1]) / Math.Max(_total[k] - _total[k - 1], 1e-300);
                _incidence[k] = _incidence[k - 1] + proportion * (survival[k - 1] - survival[k]);
            }
            for (int i = 0; i < _places.Length; i++)
                values[cause * _places.Length + i] = _incidence[_places[i]];
        }
    }
}
