using DeadOrGone.Dispersal.Lives;

namespace DeadOrGone.Dispersal.Prediction;

/// <summary>
/// Survival and its integrals, by walking a cohort through age in panels whose width adapts to their error.
/// docs/dispersal-model.md gives the integrals.
/// </summary>
internal sealed class Cohort
{
    private const double LargestFall = 3;
    private const double NegligibleLogSurvival = -32;
    private const double ExtinctLogSurvival = -300;

    /// <summary>Beyond this, rounding swamps a panel's fall, and the remaining life is exponential.</summary>
    private const double UnresolvedLogSurvival = -1e7;

    /// <summary>Survival may step down between the start age and this age past it.</summary>
    private const double JustPastStart = 1e-100;

    private readonly FittedLife _life;
    private readonly CohortPanel _panel;
    private readonly bool _isMixed;
    private readonly double _timeScale,
        _tolerance;
    private readonly double[] _ages;
    private readonly int[] _order;
    private readonly Areas[] _areasBefore;
    private double[]? _breakpoints;
    private CohortState _here;
    private double _width;

    /// <param name="ages">Past the start age, in any order.</param>
    public Cohort(FittedLife life, double[] ages)
    {
        (_life, _panel, _ages, _isMixed) = (life, new CohortPanel(life), ages, life.IsMixed);
        _timeScale = life.Description.Settings.Hazard.TimeScale;
        _tolerance = life.Description.Tolerance;
        _order = [.. Enumerable.Range(0, ages.Length).OrderBy(i => ages[i])];
        States = new CohortState[ages.Length];
        (Remaining, _areasBefore) = (new Areas[ages.Length], new Areas[ages.Length]);
    }

    /// <summary>The cohort at each age.</summary>
    public CohortState[] States { get; }

    /// <summary>The integrals from each age on. The plain one is infinite where survival never reaches 0.</summary>
    public Areas[] Remaining { get; }

    /// <summary>Sets <see cref="States"/>, for the life's present draw and animal.</summary>
    public void Walk()
    {
        _breakpoints ??= Breakpoints();
        (_here, _width) = (_panel.First(), _timeScale / 4);
        foreach (int i in _order)
        {
            double floor = _here.LogSurvival + NegligibleLogSurvival;
            _areasBefore[i] = WalkTo(_ages[i], _isMixed ? Math.Min(floor, ExtinctLogSurvival) : floor, _isMixed);
            States[i] = _here = _here.Age < _ages[i] ? _panel.Skip(_here, _ages[i]) : _here;
        }
    }

    /// <summary>Sets <see cref="Remaining"/> too.</summary>
    public void WalkToTheEnd()
    {
        Walk();
        double floor = _here.LogSurvival + NegligibleLogSurvival;
        Areas after = WalkTo(1e9 * _timeScale, floor, false);
        if (_here.LogSurvival > floor && _here.LogSurvival > UnresolvedLogSurvival)
            after = new(double.PositiveInfinity, double.NaN, double.NaN);
        for (int k = _order.Length - 1; k >= 0; k--)
        {
            int i = _order[k];
            Remaining[i] = after = States[i].LogSurvival > UnresolvedLogSurvival + 100 ? after : Exponential(States[i]);
            if (k > 0 && double.IsFinite(after.Plain))
                after = _areasBefore[i].Plus(after, States[i].LogSurvival - States[_order[k - 1]].LogSurvival);
        }
    }

    private Areas Exponential(in CohortState at)
    {
        // The span is wide enough for its fall to outweigh rounding, and narrow enough for the hazard to be constant.
        double span = 1e-7 * at.Age,
            mean = span / -_panel.Skip(at with { LogSurvival = 0 }, at.Age + span).LogSurvival;
        mean = double.IsFinite(mean) ? mean : 0;
        return new(mean, -mean, mean / 2);
    }

    private double[] Breakpoints()
    {
        LifeSettings settings = _life.Description.Settings;
        double leavingFrom = _isMixed ? settings.MinDispersalAge - settings.StartAge : 0;
        return [.. _life.Life.Breakpoints.Concat(_life.Description.Steps).Append(leavingFrom).Order()];
    }

    /// <summary>Walks to an age, or until log survival is below the floor, and returns the integrals.</summary>
    /// <param name="followsFew">Keeps the relative error small even once few are left.</param>
    private Areas WalkTo(double to, double floor, bool followsFew)
    {
        Areas areas = default;
        double atStart = _here.LogSurvival;
        if (_here.Age == 0 && to > 0)
            _here = _panel.Skip(_here, JustPastStart);
        while (_here.Age < to && _here.LogSurvival > Math.Max(floor, UnresolvedLogSurvival))
        {
            double fallen = atStart - _here.LogSurvival,
                limit = Math.Min(to, NextBreakpoint());
            CrossPanel(limit, followsFew ? 0 : fallen, followsFew ? 0 : areas.Plain * Math.Exp(fallen));
            areas = areas.Plus(_panel.Areas, -fallen);
            _here = _panel.State;
        }
        return areas;
    }

    private double NextBreakpoint()
    {
        foreach (double age in _breakpoints!)
        {
            if (age > _here.Age)
                return age;
        }
        return double.PositiveInfinity;
    }

    /// <summary>Crosses a panel that is accurate enough. Late ones add little, so they may be rougher.</summary>
    /// <param name="fallen">The fall of log survival so far.</param>
    /// <param name="areaSoFar">The integral of survival so far, for each animal now alive.</param>
    private void CrossPanel(double limit, double fallen, double areaSoFar)
    {
        double least = 1e-14 * _here.Age + 1e-30 * _timeScale;
        for (double shrink = 0.5; ; shrink = Math.Max(shrink / 2, 0.1))
        {
            double end = Math.Min(limit, _here.Age + _width),
                width = end - _here.Age;
            _panel.Cross(_here, end);
            // Survival's integral is off by less than the error times the width. The life that remains sets its scale.
            double allowed = _tolerance * (areaSoFar + Math.Min(_timeScale, width / Math.Abs(_panel.Fall))) / width,
                excess = _panel.Error / (allowed + 1e-14 * (_here.Dying + _here.DyingAway)),
                room = (LargestFall + fallen) / Math.Abs(_panel.Fall);
            if ((excess <= 1 && room >= 1) || width <= least)
            {
                double growth = Math.Min(excess < 1e-6 ? 3 : excess < 1e-3 ? 1.6 : 1.1, Math.Max(room, 1));
                _width = Math.Max(_width, Math.Max(least, growth * width));
                return;
            }
            _width = width * shrink;
        }
    }
}
