using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Observations.Sightings;

/// <summary>
/// What becomes of one kind of animal from one occasion to the next, by its age in occasions. The chance of being lost is
/// exact, and quadrature only splits it between death and leaving, so every value is a probability at any parameters.
/// </summary>
/// <remarks>Each property is the place in an arena of the value at age 0. Animals yet to be born lie before it, and just stay.</remarks>
internal sealed class IntervalTable
{
    /// <summary>Presence below this counts as 0. A floor in its place would make the old immortal.</summary>
    public const double LeastLogPresence = -570;
    private readonly int _unborn,
        _count,
        _youngEdges,
        _firstSplit;
    private readonly int _logPresent,
        _dying,
        _leaving;
    private readonly AgeRun[] _edges;
    private readonly (AgeRun Run, int[] Ages, Lanes[] Weights)[] _nodes;
    private readonly bool _arrives;

    /// <summary>For each kind of report: the chance of such a death, and the integral of its rate.</summary>
    private readonly (Report Report, int Chance, int Integral)[] _reports;

    /// <param name="ages">The youngest and the oldest age at which an interval may start.</param>
    /// <param name="row">Which of the batch's vectors holds the covariates that apply.</param>
    public IntervalTable(
        Stage stage,
        bool arrives,
        Report[] reports,
        (int Youngest, int Oldest) ages,
        int row,
        StudyDesign design,
        Resolution level,
        ArenaPlan plan
    )
    {
        DispersalSettings settings = design.Settings;
        double step = design.Survey!.Step,
            start = settings.StartAge,
            alpha = settings.MinDispersalAge;
        (_unborn, _count, _arrives) = (Padded(Math.Max(0, -ages.Youngest)), ages.Oldest + 1, arrives);
        int Column() => plan.Take(_unborn + _count + 3 * Lanes.Count) + _unborn;
        (Present, Stays, Dies, Leaves, Arrives, Arrived) = (Column(), Column(), Column(), Column(), Column(), Column());
        (_logPresent, _dying, _leaving) = (Column(), Column(), Column());
        _reports = Array.ConvertAll(reports, report => (report, Column(), Column()));
        AgeRun Run(IEnumerable<double> at, bool old, bool withArrivals = false) =>
            new(
                old ? stage : stage with { Leaving = Leaving.None },
                Pack([.. at.Select(age => age - start)]),
                Pack([.. at.Select(age => Math.Max(age - alpha, 1e-16 * step))])
            )
            {
                Arrives = withArrivals,
                Row = row,
                SharesRow = true,
            };

        double[] edges = [.. Enumerable.Range(0, _count + 1).Select(age => Math.Max(age * step, start))];
        _youngEdges = edges.Count(age => age <= alpha);
        _edges = [Run(edges[.._youngEdges], false), Run(edges[_youngEdges..], true)];
        bool leaves = stage.Leaving != Leaving.None;
        double earliest = settings.EarliestArrival + 1e-9 * step;
        int firstOld = Math.Min(_count, edges.Count(age => age <= earliest) - 1);
        _firstSplit = reports.Length > 0 ? 0 : leaves ? firstOld : _count;
        var panels = level.Panels(Math.Min(settings.Hazard.TimeScale / 2, 2 * step));
        (AgeRun, int[], Lanes[]) Nodes(bool old, IEnumerable<int> over)
        {
            (int Age, double Node, double Weight)[] nodes =
            [
                .. from age in over
                from piece in old
                    ? GradedPanels.Pieces(Math.Max(edges[age], alpha), edges[age + 1], design.Jumps)
                    : GradedPanels.Pieces(edges[age], Math.Min(alpha, edges[age + 1]), design.Jumps)
                from node in old
                    ? panels.Over(piece.From, piece.To, settings.EarliestArrival, start + settings.Hazard.TimeScale)
                    : panels.Over(piece.From, piece.To, start)
                select (age, node.Node, node.Weight),
            ];
            return (
                Run(nodes.Select(node => node.Node), old, old && arrives),
                [.. nodes.Where((_, k) => k % Lanes.Count == 0).Select(node => node.Age)],
                Pack([.. nodes.Select(node => node.Weight)])
            );
        }
        IEnumerable<int> older = Enumerable.Range(firstOld, leaves || arrives || reports.Length > 0 ? _count - firstOld : 0),
            younger = reports.Length > 0 ? Enumerable.Range(0, Math.Min(firstOld + 1, _count)) : older.Take(leaves ? 1 : 0);
        _nodes =
        [
            Nodes(false, younger.Where(age => age >= ages.Youngest)),
            Nodes(true, older.Where(age => age >= ages.Youngest)),
        ];
    }

    public IEnumerable<AgeRun> Runs => _edges.Concat(_nodes.Select(nodes => nodes.Run));

    /// <summary>The chance of being present at that age.</summary>
    public int Present { get; }

    /// <summary>Of an animal that is present, the chances for the interval that follows.</summary>
    public int Stays { get; }

    public int Dies { get; }

    public int Leaves { get; }

    /// <summary>The chance that an immigrant arrives in the interval, and is still there at its end.</summary>
    public int Arrives { get; }

    /// <summary>The integral up to that age of the density of arriving over the chance of being present.</summary>
    public int Arrived { get; }

    /// <summary>The chance of a death that this ending may be, before its label.</summary>
    public int DiesAs(in Ending ending)
    {
        foreach ((Report report, int chance, _) in _reports)
        {
            if (report == ending.Report)
                return chance;
        }
        return Dies;
    }

    /// <summary>The arena must hold zeros here.</summary>
    public void Forward(Observer observer, Ages read, Arena values)
    {
        ReadOnlySpan<LifeValue> curves = observer.Life.Values;
        for (int e = 0; e < 2; e++)
        {
            for (int i = 0; i < _edges[e].Length; i++)
                values.Store(_logPresent + e * _youngEdges + i * Lanes.Count, curves[_edges[e].Point + i].LogPresent);
        }
        foreach ((AgeRun run, int[] ages, Lanes[] weights) in _nodes)
        {
            for (int i = 0; i < ages.Length; i++)
            {
                ref readonly LifeValue curve = ref curves[run.Point + i];
                Lanes present = weights[i] * Fall(curve.LogPresent - All(values[_logPresent + ages[i]]));
                values[_dying + ages[i]] += Vector.Sum(present * curve.Dying);
                values[_leaving + ages[i]] += Vector.Sum(present * curve.Leaving);
                foreach ((Report report, _, int integral) in _reports)
                    values[integral + ages[i]] += Vector.Sum(present * observer.Reports!.At(report, read, run.Point + i));
                if (run.Arrives)
                    values[Arrives + ages[i]] += Vector.Sum(
                        weights[i] * Arriving(curve, values[_logPresent + ages[i] + 1])
                    );
            }
        }
        values.Slice(Present - _unborn, _unborn).Fill(1);
        values.Slice(Stays - _unborn, _unborn).Fill(1);
        for (int age = 0; age <= _count; age += Lanes.Count)
        {
            Lanes log = values.Load(_logPresent + age),
                stays = Fall(values.Load(_logPresent + age + 1) - log);
            (Lanes ofDeath, Lanes ofLeaving, Lanes perLoss) = Split(values, age);
            values.Store(
                Present + age,
                ExpAbove(Vector.MinNative(log - All(values[_logPresent]), Lanes.Zero), LeastLogPresence)
            );
            values.Store(Stays + age, stays);
            values.Store(Dies + age, (Lanes.One - stays) * ofDeath);
            values.Store(Leaves + age, (Lanes.One - stays) * ofLeaving);
            foreach ((_, int chance, int integral) in _reports)
                values.Store(chance + age, (Lanes.One - stays) * perLoss * values.Load(integral + age));
        }
        for (int age = 0; _arrives && age < _count; age++)
        {
            double present = values[Present + age + 1];
            values[Arrived + age + 1] = values[Arrived + age] + (present > 0 ? values[Arrives + age] / present : 0);
        }
    }

    /// <summary>Sets the life's adjoints at this table's ages.</summary>
    public void Backward(Observer observer, Ages read, Arena values, Arena adjoints, Span<LifeValue> byCurves)
    {
        ReadOnlySpan<LifeValue> curves = observer.Life.Values;
        for (int age = _count - 1; _arrives && age >= 0; age--)
        {
            double present = values[Present + age + 1],
                byStep = present > 0 ? adjoints[Arrived + age + 1] / present : 0;
            adjoints[Arrived + age] += adjoints[Arrived + age + 1];
            adjoints[Arrives + age] += byStep;
            adjoints[Present + age + 1] -= present > 0 ? byStep * values[Arrives + age] / present : 0;
        }
        for (int age = 0; age <= _count; age += Lanes.Count)
        {
            (Lanes ofDeath, Lanes ofLeaving, Lanes perLoss) = Split(values, age);
            Lanes stays = values.Load(Stays + age),
                byDies = adjoints.Load(Dies + age),
                byLeaves = adjoints.Load(Leaves + age),
                byFall = stays * (adjoints.Load(Stays + age) - byDies * ofDeath - byLeaves * ofLeaving),
                byShare = (Lanes.One - stays) * (byLeaves - byDies) * perLoss,
                byLog = adjoints.Load(Present + age) * values.Load(Present + age);
            Lanes byLosses = default;
            foreach ((_, int chance, int integral) in _reports)
            {
                Lanes byShareOfLosses = adjoints.Load(chance + age) * perLoss;
                adjoints.Store(integral + age, byShareOfLosses * (Lanes.One - stays));
                byFall -= byShareOfLosses * stays * values.Load(integral + age);
                byLosses -= byShareOfLosses * values.Load(chance + age);
            }
            adjoints.Store(_dying + age, byLosses - byShare * ofLeaving);
            adjoints.Store(_leaving + age, byLosses + byShare * ofDeath);
            adjoints.Add(_logPresent + age, byLog - byFall);
            adjoints.Add(_logPresent + age + 1, byFall + adjoints.Load(Arrives + age) * values.Load(Arrives + age));
            adjoints[_logPresent] -= Vector.Sum(byLog);
        }
        foreach ((AgeRun run, int[] ages, Lanes[] weights) in _nodes)
        {
            for (int i = 0; i < ages.Length; i++)
            {
                ref readonly LifeValue curve = ref curves[run.Point + i];
                ref LifeValue by = ref byCurves[run.Point + i];
                Lanes present = weights[i] * Fall(curve.LogPresent - All(values[_logPresent + ages[i]]));
                (by.Dying, by.Leaving) = (adjoints[_dying + ages[i]] * present, adjoints[_leaving + ages[i]] * present);
                by.LogArriving = run.Arrives
                    ? adjoints[Arrives + ages[i]] * weights[i] * Arriving(curve, values[_logPresent + ages[i] + 1])
                    : default;
                by.LogPresent = MulAdd(by.Dying, curve.Dying, by.Leaving * curve.Leaving) - by.LogArriving;
                foreach ((Report report, _, int integral) in _reports)
                {
                    Lanes byRate = adjoints[integral + ages[i]] * present;
                    by.LogPresent += byRate * observer.Reports!.At(report, read, run.Point + i);
                    observer.Reports.Gather(report, read, run.Point + i, byRate);
                }
            }
        }
        for (int e = 0; e < 2; e++)
        {
            int first = e * _youngEdges,
                count = e == 0 ? _youngEdges : _count + 1 - first;
            for (int i = 0; i < _edges[e].Length; i++)
                byCurves[_edges[e].Point + i] = new LifeValue
                {
                    LogPresent = First(count - i * Lanes.Count, adjoints.Load(_logPresent + first + i * Lanes.Count)),
                };
        }
    }

    private static Lanes Fall(Lanes log) => ExpAbove(Vector.MinNative(log, Lanes.Zero), -100);

    private static Lanes Arriving(in LifeValue curve, double logPresentAtEnd) =>
        ExpAbove(curve.LogArriving + Vector.MinNative(All(logPresentAtEnd) - curve.LogPresent, Lanes.Zero), -300);

    /// <summary>The shares of death and of leaving in the losses. Where the nodes see none, all are deaths.</summary>
    private (Lanes OfDeath, Lanes OfLeaving, Lanes PerLoss) Split(Arena values, int age)
    {
        if (age + Lanes.Count <= _firstSplit)
            return (Lanes.One, default, default);
        Lanes dying = values.Load(_dying + age) + All(1e-100),
            leaving = values.Load(_leaving + age),
            perLoss = Lanes.One / (dying + leaving);
        return (dying * perLoss, leaving * perLoss, perLoss);
    }
}
