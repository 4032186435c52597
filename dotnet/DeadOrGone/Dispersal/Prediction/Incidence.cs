using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Prediction;

/// <summary>The chance of having died of each cause, F_k = ∫ S dH_k, from the causes' cumulative hazards.</summary>
public sealed class Incidence
{
    private const int Steps = 200;
    private const double JustPastStart = 1e-100;
    private readonly int[] _places;
    private readonly Lanes[] _survival;
    private readonly double[] _ages,
        _total,
        _incidence;

    /// <param name="t">Ages past the start age.</param>
    private Incidence(double[] t)
    {
        double oldest = t.Max();
        double[] grid = _ages =
        [
            .. Enumerable.Range(0, Steps + 1).Select(k => oldest * k * k / (Steps * Steps)).Union([.. t, JustPastStart]).Order(),
        ];
        (Grid, _survival) = (Pack(grid), Pack(grid));
        (_total, _incidence) = (new double[grid.Length], new double[grid.Length]);
        _places = Array.ConvertAll(t, age => Array.BinarySearch(grid, age));
    }

    /// <summary>The ages at which the cumulative hazards are needed.</summary>
    private Lanes[] Grid { get; }

    /// <summary>For each cause in turn and each age, the incidence's mean over the animals at each draw.</summary>
    /// <param name="descriptions">One life with all the causes, or a life for each, with the same animals and as many draws.</param>
    public static double[][] Of(LifeDescription[] descriptions, double[] ages, RunControl control)
    {
        var incidence = new Incidence(Array.ConvertAll(ages, age => age - descriptions[0].Settings.StartAge));
        FittedLife[] lives = Array.ConvertAll(descriptions, description => new FittedLife(description));
        (FittedLife Life, int Index, PathHazard Hazard)[] causes =
        [
            .. lives.SelectMany(life =>
                Enumerable
                    .Range(0, 1 + life.Description.Settings.NamedCauses.Length)
                    .Skip(life.Description.Settings.HasOther ? 0 : 1)
                    .Select(index => (life, index, new PathHazard(life, life.Dying, incidence._ages.Length)))
            ),
        ];
        Lanes[][] cumulative = Array.ConvertAll(causes, cause => cause.Hazard.Cumulative);
        Cohort? cohort = lives[0].IsMixed ? new(lives[0], incidence._ages) : null;
        void Fill(double[] values)
        {
            foreach ((FittedLife life, int index, PathHazard hazard) in causes)
            {
                life.KeepOnly(index);
                hazard.Evaluate(incidence.Grid);
                life.KeepOnly(null);
                if (index > 0 && life.Description.Settings.DeathAtBirth)
                    RemoveStepAtBirth(Flat(hazard.Cumulative));
            }
            cohort?.Walk();
            incidence.Fill(cumulative, cohort, values);
        }
        return new AnimalMeans(lives).Of(causes.Length * ages.Length, Fill, control);
    }

    /// <summary>That step lies between the grid's first two ages, and belongs to "other" alone.</summary>
    private static void RemoveStepAtBirth(Span<double> cumulative)
    {
        double step = cumulative[1];
        for (int k = 1; k < cumulative.Length; k++)
            cumulative[k] -= step;
    }

    /// <summary>The deaths in each short step are divided among the causes as its cumulative hazard is.</summary>
    /// <param name="cumulative">Each cause's cumulative hazard on the grid, wherever that came from.</param>
    /// <param name="cohort">Gives survival where leavers run another risk, which multiplies every cause alike.</param>
    private void Fill(Lanes[][] cumulative, Cohort? cohort, Span<double> values)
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
        for (int k = 0; cohort is not null && k < _total.Length; k++)
            survival[k] = Math.Exp(cohort.States[k].LogSurvival);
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
