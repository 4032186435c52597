using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Prediction;

/// <summary>A cohort at one age.</summary>
/// <param name="HazardFactor">The mean, over the living, of the factor on the hazard at home.</param>
/// <param name="Remaining">Set only if it was asked for.</param>
public readonly record struct CohortValue(double LogSurvival, double HazardFactor, Lifespan Remaining);

/// <summary>
/// The survival of a birth cohort whose leavers run another risk, or whose risk steps. It is stepped through age in panels, and each panel
/// adds those that leave in it to those alive away. docs/dispersal-model.md gives the integral.
/// </summary>
public sealed class Cohort(HazardForm form, double startAge, double minDispersalAge)
{
    private const double Negligible = 1e-14;
    private const double Extinct = 1e-130;
    private const double LargestFall = 3;
    private const int Points = PanelRule.Order + 1;
    private readonly Hazard _hazard = new(form);
    private readonly GammaTail _gamma = new();
    private readonly Lanes[] _t = new Lanes[Vectors(Points)],
        _u = new Lanes[Vectors(Points)],
        _logU = new Lanes[Vectors(Points)];
    private readonly GammaValue[] _tails = new GammaValue[Vectors(Points)];
    private readonly Point[] _points = new Point[Points];
    private CurveDraw _draw = null!;
    private RiskPath _path = null!;
    private Point _here;
    private double _leavingFrom,
        _age,
        _away;

    private double Alive => Math.Exp(-_here.Cumulative) * _here.NotLeft + _away;

    /// <param name="ages">Past the start age, in any order.</param>
    public CohortValue[] At(CurveDraw draw, double[] ages, bool withLifespans)
    {
        Start(draw);
        int[] order = [.. Enumerable.Range(0, ages.Length).OrderBy(i => ages[i])];
        var values = new CohortValue[ages.Length];
        var before = new Areas[ages.Length];
        foreach (int i in order)
        {
            before[i] = Walk(ages[i], Extinct);
            double factor = 1 + (draw.OutsideRisk - 1) * _away / Alive;
            // Once all are as good as dead, the mix of the living is taken to hold.
            double beyond = _age < ages[i] ? CumulativeAt(ages[i]) - _here.Cumulative : 0;
            values[i] = new CohortValue(Math.Log(Alive) - factor * beyond, factor, default);
        }
        if (!withLifespans)
            return values;
        double floor = Alive * Negligible;
        Areas after = Walk(1e9 * form.TimeScale, floor);
        foreach (int i in order.Reverse())
        {
            Lifespan endless = new(double.PositiveInfinity, double.NaN, double.NaN);
            values[i] = values[i] with { Remaining = Alive > floor ? endless : Life(ages[i], values[i], after) };
            after = after.Plus(before[i]);
        }
        return values;
    }

    private Lifespan Life(double age, CohortValue at, Areas after)
    {
        double alive = Math.Exp(at.LogSurvival);
        return alive > Extinct
            ? new(
                after.Plain / alive,
                at.LogSurvival - after.TimesLog / after.Plain,
                1 - after.Squared / (after.Plain * alive)
            )
            : new LifespanIntegrator(_hazard).At(age, _path.RiskAt(age) * at.HazardFactor);
    }

    private void Start(CurveDraw draw)
    {
        _draw = draw;
        _hazard.Assign(draw.Hazard);
        _path = new RiskPath(draw, _hazard);
        _leavingFrom = draw.IsMixed ? minDispersalAge - startAge : double.PositiveInfinity;
        if (draw.IsMixed)
            _gamma.Set(draw.Gamma[0], draw.Gamma[1]);
        _age = 0;
        Evaluate(0);
        _here = new Point(0, 0, _points[^1].NotLeft);
        _away = 1 - _here.NotLeft;
    }

    /// <summary>Steps on to an age, or until survival is below the floor. Returns the integrals over the way.</summary>
    private Areas Walk(double to, double floor)
    {
        Areas areas = default;
        while (_age < to && Alive > floor)
        {
            double end = Math.Min(_age < _leavingFrom ? Math.Min(to, _leavingFrom) : to, _age + WidestStep());
            foreach (double step in _path.Steps)
                end = step > _age ? Math.Min(end, step) : end;
            Evaluate(end - _age);
            for (int tries = 0; tries < 40 && !(Fall() <= LargestFall); tries++)
            {
                end = (_age + end) / 2;
                Evaluate(end - _age);
            }
            areas = areas.Plus(Step(end - _age));
            _age = end;
        }
        return areas;
    }

    private double Fall() => Math.Max(1, _draw.OutsideRisk) * (_points[^1].Cumulative - _here.Cumulative);

    /// <summary>Panels grow from the ages at which a hazard may be singular, and stay narrow while animals leave.</summary>
    private double WidestStep()
    {
        bool leaving = _age >= _leavingFrom;
        double pastSingularity = leaving ? Math.Min(_age, _age - _leavingFrom) : _age;
        double width = Math.Min(
            2 * pastSingularity + 1e-4 * form.TimeScale,
            _age > 20 * form.TimeScale ? _age / 4 : _hazard.LongestQuadratureScale
        );
        return leaving && _here.NotLeft - _draw.Stayers > Negligible
            ? Math.Min(width, 1.5 * Math.Sqrt(Math.Max(_gamma.Shape, 1)) / _gamma.Rate)
            : width;
    }

    /// <summary>The integral over leavers is taken by parts, since the density of leaving may be unbounded.</summary>
    private Areas Step(double width)
    {
        double excess = _draw.OutsideRisk - 1,
            homeSurvival = Math.Exp(-_here.Cumulative),
            away = _away;
        Span<double> left = stackalloc double[Points],
            integrand = stackalloc double[Points];
        for (int k = 0; k < Points; k++)
        {
            left[k] =
                (_here.NotLeft - _points[k].NotLeft) * Math.Exp(excess * (_points[k].Cumulative - _here.Cumulative));
            integrand[k] = left[k] * excess * _points[k].Rate * width;
        }
        Areas areas = default;
        for (int k = 0; k < Points; k++)
        {
            double joined = homeSurvival * Math.Max(0, left[k] - PanelRule.IntegralUpTo(k, integrand));
            away = (_away + joined) * Math.Exp(-_draw.OutsideRisk * (_points[k].Cumulative - _here.Cumulative));
            if (k == PanelRule.Order)
                break;
            double alive = Math.Exp(-_points[k].Cumulative) * _points[k].NotLeft + away,
                weighted = width * PanelRule.Weights[k] * alive;
            areas = areas.Plus(new Areas(weighted, weighted * Math.Log(alive), weighted * alive));
        }
        (_here, _away) = (_points[^1], away);
        return areas;
    }

    private double CumulativeAt(double age) => _path.Apply(All(age), _hazard.Evaluate(All(age))).Cumulative[0];

    /// <summary>Fills the points of the next panel: its nodes, then its end.</summary>
    private void Evaluate(double width)
    {
        bool leaving = _age >= _leavingFrom && _age + width > _leavingFrom;
        for (int k = 0; k < Points; k++)
        {
            double step = width * (k < PanelRule.Order ? PanelRule.Nodes[k] : 1);
            (Flat(_t)[k], Flat(_u)[k]) = (_age + step, _age - _leavingFrom + step);
        }
        ReadOnlySpan<HazardValue> hazard = _hazard.Evaluate(_t);
        for (int i = 0; leaving && i < _u.Length; i++)
            _logU[i] = Log(_u[i]);
        if (leaving)
            _gamma.Evaluate(_u, _logU, _tails);
        for (int k = 0; k < Points; k++)
        {
            (int i, int lane) = Math.DivRem(k, Lanes.Count);
            HazardValue own = _path.Apply(_t[i], hazard[i]);
            _points[k] = new Point(
                own.Rate[lane],
                own.Cumulative[lane],
                leaving ? _draw.Stayers + (1 - _draw.Stayers) * Math.Exp(_tails[i].LogTail[lane]) : 1
            );
        }
    }

    /// <summary>The hazard at home, its integral, and the chance of not having left.</summary>
    private readonly record struct Point(double Rate, double Cumulative, double NotLeft);

    /// <summary>The integrals of S, S log S and S².</summary>
    private readonly record struct Areas(double Plain, double TimesLog, double Squared)
    {
        public Areas Plus(Areas other) => new(Plain + other.Plain, TimesLog + other.TimesLog, Squared + other.Squared);
    }
}
