using System.Runtime.CompilerServices;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Observations.Sightings;

/// <summary>
/// The recursions over occasions that all animals of one kind share, with a lane for each birth cohort, the latest first.
/// They give the chances of being present, of having gone unseen so far, and of never being seen again.
/// </summary>
internal sealed class CohortRecursion
{
    private static readonly double LeastPresence = Math.Exp(IntervalTable.LeastLogPresence);
    private readonly int _latestBirth,
        _cohorts,
        _from,
        _to,
        _lastFirstSeen,
        _past,
        _present,
        _unseen;
    private readonly double[] _birthWeights;
    private readonly bool _arrived;
    private readonly Chances _chances;
    private readonly IntervalTable[] _tables;
    private readonly Tail[] _tails;

    /// <param name="rows">For each occasion, the batch's vector of covariates in the interval that follows. Any extra come first, for earlier times, and the first holds for all before.</param>
    public CohortRecursion(
        Term[] terms,
        int[] rows,
        Chances chances,
        StudyDesign design,
        Resolution level,
        ArenaPlan tables,
        ArenaPlan plan
    )
    {
        (Kind, _chances, _arrived) = (terms[0].Kind, chances, terms[0].Kind.Arrived);
        (_latestBirth, _lastFirstSeen) = (terms.Max(term => term.LatestBirth), terms.Max(term => term.FirstSeen) ?? -1);
        int earliestBirth = terms.Min(term => term.EarliestBirth);
        _cohorts = Padded(_latestBirth - earliestBirth + 1);
        _past = rows.Length - design.Survey!.Occasions;
        // An immigrant has its first values before it arrives.
        _from =
            _lastFirstSeen >= 0 && !_arrived ? -Math.Clamp(-earliestBirth, 0, _past)
            : _lastFirstSeen >= 0 || rows.Distinct().Count() > 1 ? 0
            : terms.Min(term => term.Time);
        _to = terms.Max(term => term.HasTail ? design.Survey.Occasions - 1 : term.Time);
        // Who has arrived before the first occasion is an integral over all younger ages.
        int Youngest(int time) => _arrived && time == 0 ? Math.Min(0, -_latestBirth) : time - _latestBirth;
        var byRow = Enumerable
            .Range(_from, _to - _from + 1)
            .GroupBy(t => rows[_past + t])
            .ToDictionary(
                times => times.Key,
                times => new IntervalTable(
                    Kind.Stage,
                    _arrived,
                    [.. terms.Select(term => term.Ending.Report).OfType<Report>().Distinct()],
                    (Youngest(times.Min()), Math.Max(0, times.Max() - earliestBirth)),
                    times.Key,
                    design,
                    level,
                    tables
                )
            );
        (Tables, _tables) = ([.. byRow.Values], Array.ConvertAll(rows, row => byRow.GetValueOrDefault(row)!));
        int Sheet(int from, int to) => plan.Take((long)(to - from + 1) * _cohorts) - from * _cohorts;
        (_present, _unseen) = (Sheet(_from, _to), Sheet(0, _lastFirstSeen));
        _tails =
        [
            .. from term in terms
            where term.HasTail
            group term.Time by (term.Course, term.Ending) into times
            select new Tail(times.Key.Course, times.Key.Ending, times.Min(), Sheet(times.Min(), _to)),
        ];
        double growth = design.Settings.GrowthRate * design.Survey.Step;
        double[] unmarked = _arrived ? [] : design.Survey.Unmarked;
        _birthWeights =
        [
            .. Enumerable
                .Range(0, _cohorts)
                .Select(c => _latestBirth - c)
                .Select(birth =>
                    Math.Exp(Math.Clamp(growth * birth, -200, 200))
                    * (birth >= 0 && birth < unmarked.Length ? unmarked[birth] : 1)
                ),
        ];
    }

    public Kind Kind { get; }

    public IntervalTable[] Tables { get; }

    /// <summary>The tables lie first in the arena, so that they can be cleared alone. The rest starts here.</summary>
    public int Origin { get; set; }

    public PlacedTerm Place(Term term)
    {
        int cohort = _latestBirth - term.LatestBirth,
            age = term.Time - term.LatestBirth;
        int sheet = term.HasTail
            ? Array.Find(_tails, tail => tail.Course == term.Course && tail.Ending == term.Ending)!.Sheet
            : _present;
        bool ends = term.Course == Course.EndsNow;
        return new(
            term.LatestBirth - term.EarliestBirth + 1,
            term.FirstSeen is int first ? Row(_unseen, first) + cohort : -1,
            Row(sheet, term.Time) + cohort,
            ends ? TableAt(term.Time).DiesAs(term.Ending) + age : -1,
            ends ? TableAt(term.Time).Leaves + age : -1,
            term.Ending
        );
    }

    public void Forward(Labels labels, Arena values)
    {
        for (int c = 0; c < _cohorts; c += Lanes.Count)
            values.Store(Row(_present, _from) + c, values.Load(TableAt(_from).Present + Age(_from) + c));
        for (int t = _from; t < _to; t++)
        {
            (int present, int stays) = (Row(_present, t), TableAt(t).Stays + Age(t));
            for (int c = 0; c < _cohorts; c += Lanes.Count)
            {
                Lanes next = values.Load(present + c) * values.Load(stays + c);
                values.Store(
                    present + _cohorts + c,
                    Vector.ConditionalSelect(Vector.LessThan(next, All(LeastPresence)), Lanes.Zero, next)
                );
            }
        }
        if (_lastFirstSeen >= 0)
            ForwardUnseen(values);
        foreach (Tail tail in _tails)
            ForwardTail(tail, labels, values);
    }

    public void Backward(Labels labels, Arena values, Arena adjoints)
    {
        foreach (Tail tail in _tails)
            BackwardTail(tail, labels, values, adjoints);
        if (_lastFirstSeen >= 0)
            BackwardUnseen(values, adjoints);
        for (int t = _to - 1; t >= _from; t--)
        {
            (int present, int stays) = (Row(_present, t), TableAt(t).Stays + Age(t));
            for (int c = 0; c < _cohorts; c += Lanes.Count)
            {
                Lanes byNext = adjoints.Load(present + _cohorts + c);
                adjoints.Add(present + c, byNext * values.Load(stays + c));
                adjoints.Add(stays + c, byNext * values.Load(present + c));
            }
        }
        for (int c = 0; c < _cohorts; c += Lanes.Count)
            adjoints.Add(TableAt(_from).Present + Age(_from) + c, adjoints.Load(Row(_present, _from) + c));
    }

    /// <summary>Adds weight × the term's parts to the tallies: each birth at entry, and each end of follow-up.</summary>
    /// <param name="exits">For each age, follow-up that ends at it and then a departure in the interval after it.</param>
    public void Tally(
        Term term,
        int entry,
        double weight,
        Labels labels,
        Arena values,
        double[] entries,
        double[] exits
    )
    {
        (double onDeath, double onLeaving) = (labels[term.Ending.Found], labels[term.Ending.Confirmed]);
        for (int birth = term.EarliestBirth; birth <= term.LatestBirth; birth++)
        {
            int c = _latestBirth - birth;
            double unseen = weight * (term.FirstSeen is int first ? values[Row(_unseen, first) + c] : 1);
            for (int t = term.Time; t <= (term.HasTail ? _to : term.Time); t++)
            {
                bool stops = term.Course == Course.Present || (term.HasTail && t == _to);
                double chance =
                    !stops
                        ? onDeath * values[TableAt(t).DiesAs(term.Ending) + t - birth]
                            + onLeaving * values[TableAt(t).Leaves + t - birth]
                    : term.Course == Course.EndsUnseen ? 0
                    : 1;
                unseen *= t > term.Time ? values[_chances.Missed + t] : 1;
                double mass = unseen * values[Row(_present, t) + c] * chance;
                entries[entry - birth] += mass;
                exits[2 * (t - birth) + (stops ? 0 : 1)] += mass;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Over(Lanes value, Lanes present) =>
        Vector.ConditionalSelect(Vector.GreaterThan(present, Lanes.Zero), value / present, Lanes.Zero);

    private IntervalTable TableAt(int time) => _tables[_past + time];

    private int Row(int sheet, int time) => Origin + sheet + time * _cohorts;

    /// <summary>The age of the latest cohort.</summary>
    private int Age(int time) => time - _latestBirth;

    private void ForwardUnseen(Arena values)
    {
        for (int c = 0; c < _cohorts; c++)
            values[Row(_unseen, 0) + c] =
                _arrived ? _birthWeights[c] * values[TableAt(0).Arrived + Age(0) + c]
                : c > _latestBirth ? _birthWeights[c]
                : 0;
        for (int t = 0; t < _lastFirstSeen; t++)
        {
            (int unseen, int present, int arrives) = (
                Row(_unseen, t),
                Row(_present, t + 1),
                TableAt(t).Arrives + Age(t)
            );
            double missed = values[_chances.Missed + t];
            for (int c = 0; c < _cohorts; c += Lanes.Count)
            {
                Lanes joined = _arrived
                    ? new Lanes(_birthWeights, c) * Over(values.Load(arrives + c), values.Load(present + c))
                    : default;
                values.Store(unseen + _cohorts + c, MulAdd(values.Load(unseen + c), All(missed), joined));
            }
            if (!_arrived && _latestBirth - t is >= 0 and int newborn && newborn < _cohorts)
                values[unseen + _cohorts + newborn] = _birthWeights[newborn];
        }
    }

    private void BackwardUnseen(Arena values, Arena adjoints)
    {
        for (int t = _lastFirstSeen - 1; t >= 0; t--)
        {
            (int unseen, int present, int arrives) = (
                Row(_unseen, t),
                Row(_present, t + 1),
                TableAt(t).Arrives + Age(t)
            );
            double missed = values[_chances.Missed + t];
            Lanes byMissed = default;
            for (int c = 0; c < _cohorts; c += Lanes.Count)
            {
                Lanes byNext = adjoints.Load(unseen + _cohorts + c);
                byMissed = MulAdd(byNext, values.Load(unseen + c), byMissed);
                adjoints.Add(unseen + c, missed * byNext);
                if (!_arrived)
                    continue;
                Lanes perPresent = Over(Lanes.One, values.Load(present + c)),
                    byArrives = byNext * new Lanes(_birthWeights, c) * perPresent;
                adjoints.Add(arrives + c, byArrives);
                adjoints.Add(present + c, -byArrives * values.Load(arrives + c) * perPresent);
            }
            adjoints[_chances.Missed + t] += Vector.Sum(byMissed);
        }
        for (int c = 0; _arrived && c < _cohorts; c += Lanes.Count)
            adjoints.Add(TableAt(0).Arrived + Age(0) + c,
                new Lanes(_birthWeights, c) * adjoints.Load(Row(_unseen, 0) + c));
    }

    private void ForwardTail(Tail tail, Labels labels, Arena values)
    {
        (double onDeath, double onLeaving) = (labels[tail.Ending.Found], labels[tail.Ending.Confirmed]);
        for (int c = 0; c < _cohorts; c += Lanes.Count)
            values.Store(
                Row(tail.Sheet, _to) + c,
                tail.Course == Course.Vanishes ? values.Load(Row(_present, _to) + c) : default
            );
        for (int t = _to - 1; t >= tail.From; t--)
        {
            (int own, int present) = (Row(tail.Sheet, t), Row(_present, t));
            (int dies, int leaves) = (TableAt(t).DiesAs(tail.Ending) + Age(t), TableAt(t).Leaves + Age(t));
            double missed = values[_chances.Missed + t + 1];
            for (int c = 0; c < _cohorts; c += Lanes.Count)
            {
                Lanes ends = MulAdd(All(onDeath), values.Load(dies + c), onLeaving * values.Load(leaves + c));
                values.Store(own + c, MulAdd(values.Load(present + c), ends, missed * values.Load(own + _cohorts + c)));
            }
        }
    }

    private void BackwardTail(Tail tail, Labels labels, Arena values, Arena adjoints)
    {
        (double onDeath, double onLeaving) = (labels[tail.Ending.Found], labels[tail.Ending.Confirmed]);
        Lanes died = default,
            left = default;
        for (int t = tail.From; t < _to; t++)
        {
            (int own, int present) = (Row(tail.Sheet, t), Row(_present, t));
            (int dies, int leaves) = (TableAt(t).DiesAs(tail.Ending) + Age(t), TableAt(t).Leaves + Age(t));
            double missed = values[_chances.Missed + t + 1];
            Lanes byMissed = default;
            for (int c = 0; c < _cohorts; c += Lanes.Count)
            {
                Lanes by = adjoints.Load(own + c),
                    byEnds = by * values.Load(present + c),
                    dying = onDeath * values.Load(dies + c),
                    leaving = onLeaving * values.Load(leaves + c);
                (died, left) = (MulAdd(byEnds, dying, died), MulAdd(byEnds, leaving, left));
                byMissed = MulAdd(by, values.Load(own + _cohorts + c), byMissed);
                adjoints.Add(own + _cohorts + c, missed * by);
                adjoints.Add(present + c, by * (dying + leaving));
                adjoints.Add(dies + c, onDeath * byEnds);
                if (onLeaving != 0)
                    adjoints.Add(leaves + c, onLeaving * byEnds);
            }
            adjoints[_chances.Missed + t + 1] += Vector.Sum(byMissed);
        }
        for (int c = 0; tail.Course == Course.Vanishes && c < _cohorts; c += Lanes.Count)
            adjoints.Add(Row(_present, _to) + c, adjoints.Load(Row(tail.Sheet, _to) + c));
        labels.Gather(tail.Ending.Found, died);
        labels.Gather(tail.Ending.Confirmed, left);
    }

    /// <summary>For each occasion from one on, the chance of being present then and never seen again.</summary>
    private sealed record Tail(Course Course, Ending Ending, int From, int Sheet);
}
