using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Prediction;

/// <summary>A cohort at one age past the start age.</summary>
/// <param name="Home">The proportion of the living that have not left. Either proportion may be tiny.</param>
/// <param name="Dying">The cumulative hazard of death at home. The next two are those away, and of leaving.</param>
internal readonly record struct CohortState(
    double Age,
    double LogSurvival,
    double Home,
    double Away,
    double Dying,
    double DyingAway,
    double Leaving
);

/// <summary>The integrals of S, S log S and S² over a span of age, with S = 1 at its start.</summary>
internal readonly record struct Areas(double Plain, double TimesLog, double Squared)
{
    /// <summary>Adds those of a later span, at whose start S has this log.</summary>
    public Areas Plus(Areas later, double logSurvival)
    {
        double survival = Math.Exp(logSurvival);
        return new(
            Plain + survival * later.Plain,
            TimesLog + survival * (later.TimesLog + logSurvival * later.Plain),
            Squared + survival * survival * later.Squared
        );
    }
}

/// <summary>Carries a cohort over one panel of age, by a Gauss rule.</summary>
internal sealed class CohortPanel(FittedLife life)
{
    private const int End = PanelRule.Order;
    private static readonly Lanes[] Nodes = Pack([.. PanelRule.Nodes, 1]),
        Weights = Pack([.. PanelRule.Weights, 0]);
    private readonly bool _isMixed = life.IsMixed;
    private readonly PathHazard _dying = new(life, life.Dying, End + 1),
        _dyingAway = new(life, new Stage(Leaving.None, Away: true), End + 1),
        _leaving = new(life, new Stage(Leaving.Natal), End + 1);
    private readonly Lanes[] _t = new Lanes[Nodes.Length],
        _left = new Lanes[Nodes.Length],
        _integrand = new Lanes[Nodes.Length],
        _integral = new Lanes[Nodes.Length];

    /// <summary>The cohort at the end of the panel last crossed.</summary>
    public CohortState State { get; private set; }

    public Areas Areas { get; private set; }

    /// <summary>The largest rise of a cumulative hazard of death over the panel.</summary>
    public double Fall { get; private set; }

    /// <summary>By how much the rule misses the known integrals of the densities of death and of leaving.</summary>
    public double Error { get; private set; }

    /// <summary>The cohort at the start age, by which some may have left.</summary>
    public CohortState First()
    {
        double leaving = _isMixed ? Skip(default, 0).Leaving : 0;
        return new(0, 0, Math.Exp(-leaving), 1 - Math.Exp(-leaving), 0, 0, leaving);
    }

    /// <summary>The cohort at a later age, if the proportion of the living that is away stays as it is.</summary>
    public CohortState Skip(in CohortState start, double to)
    {
        Array.Fill(_t, All(to));
        CohortState end = Evaluate(start, to);
        double fall = start.Home * (end.Dying - start.Dying) + start.Away * (end.DyingAway - start.DyingAway);
        return end with { LogSurvival = start.LogSurvival - fall };
    }

    public void Cross(in CohortState start, double to)
    {
        for (int i = 0; i < _t.Length; i++)
            _t[i] = MulAdd(Nodes[i], All(to - start.Age), All(start.Age));
        Flat(_t)[End] = to;
        CohortState end = Evaluate(start, to);
        double width = to - start.Age;
        Fall = Math.Max(end.Dying - start.Dying, end.DyingAway - start.DyingAway);
        Error = _isMixed ? FindLeavers(start, width) : 0;
        Lanes plain = default,
            timesLog = default,
            squared = default,
            deaths = default,
            home = default,
            away = default,
            log = default;
        for (int i = 0; i < _t.Length; i++)
        {
            log = All(start.Dying) - _dying.Cumulative[i];
            home = Exp(log);
            if (_isMixed)
            {
                Lanes joined = Vector.Max(_left[i] - _integral[i], Lanes.Zero);
                home *= start.Home * Exp(All(start.Leaving) - _leaving.Cumulative[i]);
                away = (All(start.Away) + start.Home * joined) * Exp(All(start.DyingAway) - _dyingAway.Cumulative[i]);
                log = Log(home + away);
                deaths += Weights[i] * away * _dyingAway.Rate[i];
            }
            Lanes weighted = Weights[i] * (home + away);
            plain += weighted;
            timesLog += weighted * log;
            squared += weighted * (home + away);
            deaths += Weights[i] * home * _dying.Rate[i];
        }
        int last = Lanes.Count - 1;
        double alive = home[last] + away[last];
        Error += Math.Abs(width * Vector.Sum(deaths) - (1 - alive));
        Areas = new(width * Vector.Sum(plain), width * Vector.Sum(timesLog), width * Vector.Sum(squared));
        State = end with
        {
            LogSurvival = start.LogSurvival + log[last],
            Home = home[last] / alive,
            Away = away[last] / alive,
        };
    }

    /// <summary>
    /// With L the chance of having left in the panel, and g survival at home over survival away, those who join the
    /// living away are ∫ g dL = g L − ∫ g L (μ away − μ home). By parts, as dL may be unbounded.
    /// </summary>
    /// <returns>The rule's error in L.</returns>
    private double FindLeavers(in CohortState start, double width)
    {
        Lanes leavings = default,
            notLeft = default;
        for (int i = 0; i < _t.Length; i++)
        {
            notLeft = Exp(All(start.Leaving) - _leaving.Cumulative[i]);
            Lanes fallAway = _dyingAway.Cumulative[i] - All(start.DyingAway),
                ratio = Exp(fallAway - (_dying.Cumulative[i] - All(start.Dying)));
            _left[i] = (Lanes.One - notLeft) * ratio;
            _integrand[i] = _left[i] * (_dyingAway.Rate[i] - _dying.Rate[i]) * width;
            leavings += Weights[i] * notLeft * _leaving.Rate[i];
        }
        for (int k = 0; k <= End; k++)
            Flat(_integral)[k] = PanelRule.IntegralUpTo(k, Flat(_integrand));
        return start.Home * Math.Abs(width * Vector.Sum(leavings) - (1 - notLeft[Lanes.Count - 1]));
    }

    private CohortState Evaluate(in CohortState start, double to)
    {
        _dying.Evaluate(_t);
        if (_isMixed)
        {
            _dyingAway.Evaluate(_t);
            _leaving.Evaluate(_t);
        }
        return start with
        {
            Age = to,
            Dying = Flat(_dying.Cumulative)[End],
            DyingAway = Flat(_dyingAway.Cumulative)[End],
            Leaving = Flat(_leaving.Cumulative)[End],
        };
    }
}
