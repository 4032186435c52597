using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Prediction;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Population;

/// <summary>One sex's survival over the panels of age, under a scenario. An instance serves one thread.</summary>
internal sealed class Survivorship
{
    /// <summary>Stands in for any fall of log survival that nobody survives.</summary>
    private const double Fatal = 1e3;

    /// <summary>The bound on the log of a discounted survival, so that sums of them stay finite.</summary>
    private const double LargestLog = 300;

    private readonly ManagedLife _managed;
    private readonly FittedLife _life;
    private readonly PathHazard _home;
    private readonly PathHazard? _away,
        _leaving;
    private readonly Lanes[] _edges,
        _starts,
        _widths,
        _before,
        _falls,
        _areas;
    private readonly double[] _fallsAway;

    /// <summary>
    /// Panels whose causes have the same factors relative to each other, and so share one cumulative hazard.
    /// </summary>
    private readonly (double[] Factors, int[] Panels)[] _mixes;
    private readonly double[] _largestFactors;

    public Survivorship(ManagedLife managed, double[] edges)
    {
        (_managed, _life, _fallsAway) = (managed, new FittedLife(managed.Life), new double[edges.Length - 1]);
        _home = new PathHazard(_life, new Stage(Leaving.None), edges.Length);
        if (_life.IsMixed)
        {
            _away = new PathHazard(_life, new Stage(Leaving.None, Away: true), edges.Length);
            _leaving = new PathHazard(_life, new Stage(Leaving.Natal), edges.Length);
        }
        double[] starts = edges[..^1];
        (_edges, _starts, _widths) = (Pack(edges), Pack(starts), Pack([.. starts.Select((t, p) => edges[p + 1] - t)]));
        (_before, _falls, _areas) = (Pack(starts), Pack(starts), Pack(starts));
        _largestFactors = Array.ConvertAll(managed.Factors, factors => factors.Max());
        double[] Mix(int panel) =>
            Array.ConvertAll(managed.Factors[panel], factor => factor > 0 ? factor / _largestFactors[panel] : 0);
        _mixes =
        [
            .. Enumerable
                .Range(0, starts.Length)
                .GroupBy(panel => string.Join(' ', Mix(panel)))
                .Select(panels => (Mix(panels.First()), panels.ToArray())),
        ];
    }

    /// <summary>The fall of log survival across each panel.</summary>
    public ReadOnlySpan<double> Falls => Flat(_falls)[.._fallsAway.Length];

    /// <summary>The mean hazard up to an age that nobody should reach.</summary>
    public double FarHazard => TotalFall / Flat(_edges)[^1];

    public double TotalFall { get; private set; }

    public void SetDraw(int draw)
    {
        _life.SetDraw(draw);
        _life.SetAnimal(_managed.Life.Weights.Length == 1 ? 0 : draw);
        Span<double> falls = Flat(_falls),
            before = Flat(_before),
            widths = Flat(_widths);
        foreach ((double[] factors, int[] panels) in _mixes)
        {
            for (int cause = 0; cause < factors.Length; cause++)
                _life.Life.Mortality.Scale(cause, factors[cause]);
            ReadFalls(_home, panels, falls);
            if (_away is not null)
                ReadFalls(_away, panels, _fallsAway);
        }
        if (_leaving is not null)
            MixWithLeavers(_leaving, falls);
        TotalFall = 0;
        for (int p = 0; p < _fallsAway.Length; p++)
        {
            before[p] = TotalFall;
            TotalFall += falls[p] += _managed.Offtake[p] * widths[p];
        }
    }

    /// <summary>∫ exp(−r t) S(t) dt over each panel, with t past the start age. The next call overwrites it.</summary>
    public ReadOnlySpan<double> Areas(double r)
    {
        static Lanes Bounded(Lanes log) => ExpAbove(Vector.MinNative(log, All(LargestLog)), -LargestLog);
        for (int i = 0; i < _areas.Length; i++)
        {
            Lanes log = -r * _starts[i] - _before[i],
                fall = r * _widths[i] + _falls[i],
                first = Bounded(log);
            _areas[i] =
                _widths[i]
                * Vector.ConditionalSelect(
                    Vector.LessThan(Vector.Abs(fall), All(1e-5)),
                    first * (Lanes.One - 0.5 * fall),
                    (first - Bounded(log - fall)) / fall
                );
        }
        return Flat(_areas)[.._fallsAway.Length];
    }

    private void ReadFalls(PathHazard hazard, int[] panels, Span<double> falls)
    {
        hazard.Evaluate(_edges);
        Span<double> cumulative = Flat(hazard.Cumulative);
        cumulative[0] = 0;
        foreach (int p in panels)
        {
            double fall = cumulative[p + 1] < 1e8 ? Math.Clamp(cumulative[p + 1] - cumulative[p], 0, Fatal) : Fatal;
            falls[p] = _largestFactors[p] * fall;
        }
    }

    /// <summary>
    /// Turns the falls at home into those of a cohort whose leavers run another risk from each panel's middle.
    /// </summary>
    private void MixWithLeavers(PathHazard leaving, Span<double> falls)
    {
        leaving.Evaluate(_edges);
        Span<double> left = Flat(leaving.Cumulative);
        double home = Math.Exp(-left[0]);
        for (int p = 0; p < _fallsAway.Length; p++)
        {
            double stays = home > 1e-200 ? Math.Exp(left[p] - left[p + 1]) : 0,
                least = Math.Min(falls[p], _fallsAway[p]),
                atHome = Math.Exp(least - falls[p]),
                away = Math.Exp(least - _fallsAway[p]),
                alive = home * (stays * atHome + (1 - stays) * Math.Sqrt(atHome * away)) + (1 - home) * away;
            (falls[p], home) = alive > 0 ? (least - Math.Log(alive), home * stays * atHome / alive) : (Fatal, 0);
        }
    }
}
