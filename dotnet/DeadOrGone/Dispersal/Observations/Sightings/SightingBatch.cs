using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Observations.Sightings;

/// <summary>The sighting histories of animals that have the same covariates, and so share their lattices.</summary>
internal sealed class SightingBatch : Batch
{
    private readonly (Member Member, int Distinct)[] _rows;
    private readonly Term[] _terms;
    private readonly PlacedTerm[] _placed;
    private readonly DistinctHistory[] _ways;
    private readonly (int Distinct, double Weight)[] _mixedWays;
    private readonly CohortRecursion[] _lattices;
    private readonly Ages?[] _ages;
    private readonly Chances[] _chances;

    /// <summary>The fixed weights of the logs that lie first in the arena: the chances', then the terms'.</summary>
    private readonly double[] _weights;
    private readonly BySex _sexCounts;
    private readonly double _step;
    private readonly int _occasions,
        _logs,
        _values,
        _tablesEnd,
        _length;

    private SightingBatch(int group, Member[] members, StudyDesign design, Resolution level)
    {
        Survey survey = design.Survey!;
        (Group, Rows, _step, _occasions) = (group, members.Length, survey.Step, survey.Occasions);
        var ways = new DistinctHistories(design, level);
        _rows = Array.ConvertAll(members, member => (member, ways.Add(member.Form, member.History)));
        (_terms, _ways) = ([.. ways.Terms], [.. ways.Distinct]);

        ArenaPlan plan = new(),
            sheets = new();
        _chances =
        [
            .. Enumerable
                .Range(0, survey.DiffersBySex ? 2 : 1)
                .Select(sex =>
                    Chances.Plan(survey.FirstRow(members[0].History.RecapturePattern, sex), _occasions, plan)
                ),
        ];
        _logs = plan.Take(_terms.Length);
        _weights = new double[plan.Length];
        _values = plan.Take(_terms.Length);
        // Covariates that changed before the first occasion shaped the ages of the animals that were there then.
        int past = members[0].History.Changes is [{ At: <= 0 } first, ..] ? 1 - (int)first.At : 0;
        int[] patterns =
            [
                .. Enumerable
                    .Range(-past, past + _occasions)
                    .Select(t =>
                        members[0]
                            .History.Changes.LastOrDefault(change => change.At <= t, new(0, members[0].Row.Pattern))
                            .Pattern
                    ),
            ],
            distinct = [.. patterns.Distinct()],
            rows = Array.ConvertAll(patterns, pattern => Array.IndexOf(distinct, pattern));
        Design = DesignRows.OnePerVector(distinct, design.Covariates);
        _lattices =
        [
            .. _terms
                .GroupBy(term => term.Kind)
                .Select(alike => new CohortRecursion(
                    [.. alike],
                    rows,
                    ChancesOf((int)alike.Key.Sex),
                    design,
                    level,
                    plan,
                    sheets
                )),
        ];
        (_tablesEnd, _length) = (plan.Length, plan.Length + sheets.Length);
        Array.ForEach(_lattices, lattice => lattice.Origin = _tablesEnd);
        _placed = Array.ConvertAll(_terms, term => LatticeOf(term).Place(term));
        _ages = Array.ConvertAll([Sex.Female, Sex.Male], sex =>
            Array.FindAll(_lattices, lattice => lattice.Kind.Sex == sex) is { Length: > 0 } own
                ? new Ages(own.SelectMany(lattice => lattice.Tables).SelectMany(table => table.Runs))
                : null
        );
        (_mixedWays, _sexCounts) = AddUpWeights();
    }

    public static IEnumerable<Batch> Lay(IEnumerable<PlacedBlock> blocks, StudyDesign design, Resolution level) =>
        from placed in blocks
        from member in placed.Block.Rows.Select(
            (row, r) =>
                new Member(placed.Block.Form, row, (SightingHistory)placed.Block.Details[row.Detail], placed.Start + r)
        )
        group member by (placed.Block.Group, member.Row.Pattern, member.History.CovariatesKey) into alike
        select new SightingBatch(alike.Key.Group, [.. alike], design, level);

    internal override double Forward(Workspace work, RowResults? results)
    {
        var values = new Arena(work.Values, _length);
        values.Slice(0, _tablesEnd).Clear();
        foreach (Chances chances in _chances)
            work.Recapture!.Fill(chances, values);
        for (int sex = 0; sex < 2; sex++)
        {
            if (_ages[sex] is not Ages ages)
                continue;
            Observer observer = work.Sexes[sex]!;
            observer.Life.Evaluate(ages);
            if (observer.Finding is not null)
                observer.Labels.Modify(observer.Finding.Factors[0]);
        }
        foreach (CohortRecursion lattice in _lattices)
        {
            Observer observer = work.Sexes[(int)lattice.Kind.Sex]!;
            foreach (IntervalTable table in lattice.Tables)
                table.Forward(observer, _ages[(int)lattice.Kind.Sex]!, values);
            lattice.Forward(observer.Labels, values);
        }
        for (int k = 0; k < _placed.Length; k++)
            values[_values + k] =
                _placed[k].Value(work.Sexes[(int)_terms[k].Kind.Sex]!.Labels, values) + OfEarlier(k, values);
        for (int k = 0; k < _placed.Length; k += Lanes.Count)
            values.Store(_logs + k, Log(values.Load(_values + k)));

        Lanes plain = default;
        for (int at = 0; at < _weights.Length; at += Lanes.Count)
        {
            var weights = new Lanes(_weights, at);
            plain += Vector.ConditionalSelect(
                Vector.Equals(weights, Lanes.Zero),
                Lanes.Zero,
                weights * values.Load(at)
            );
        }
        double total = Vector.Sum(plain);
        for (int sex = 0; sex < 2; sex++)
            total +=
                _sexCounts[sex] == 0
                    ? 0
                    : _sexCounts[sex] * work.Sexes[sex]!.Labels.LogOfShare(Label.Female + (byte)sex);
        foreach ((int way, double weight) in _mixedWays)
            total += weight * Evaluate(_ways[way], work, values).Log;
        if (results is not null)
            Record(work, values, results);
        return total;
    }

    internal override void Backward(Workspace work)
    {
        Arena values = new(work.Values, _length),
            adjoints = new(work.Adjoints, _length);
        // A vector that overhangs the end adds zeros to the arena's spare.
        adjoints.Slice(0, _length).Clear();
        _weights.CopyTo(adjoints.Slice(0, _weights.Length));
        foreach ((int way, double weight) in _mixedWays)
            Gather(_ways[way], weight, work, values, adjoints);
        for (int k = 0; k < _placed.Length; k++)
        {
            if (adjoints[_logs + k] == 0)
                continue;
            double byValue = adjoints[_logs + k] / values[_values + k];
            Labels labels = work.Sexes[(int)_terms[k].Kind.Sex]!.Labels;
            _placed[k].Gather(byValue, labels, values, adjoints);
            if (_terms[k].Earlier >= 0)
                _placed[_terms[k].Earlier].Gather(byValue * _terms[k].EarlierWeight, labels, values, adjoints);
        }
        for (int sex = 0; sex < 2; sex++)
        {
            if (_sexCounts[sex] != 0)
                work.Sexes[sex]!.Labels.Gather(Label.Female + (byte)sex, Spread(_sexCounts[sex]));
            if (_ages[sex] is not Ages ages)
                continue;
            Observer observer = work.Sexes[sex]!;
            Span<LifeValue> byCurves = work.LifeAdjoints.Reserve(ages.T.Length);
            foreach (CohortRecursion lattice in _lattices)
            {
                if ((int)lattice.Kind.Sex != sex)
                    continue;
                lattice.Backward(observer.Labels, values, adjoints);
                foreach (IntervalTable table in lattice.Tables)
                    table.Backward(observer, ages, values, adjoints, byCurves);
            }
            observer.Life.Gather(ages, byCurves);
            observer.Finding?.Gradient[0] += observer.Labels.GatherModified(observer.Finding.Factors[0]);
        }
        foreach (Chances chances in _chances)
            work.Recapture!.Gather(chances, values, adjoints);
    }

    internal override void TallyAges(Workspace work, AgeTallies?[] tallies)
    {
        var values = new Arena(work.Values, _length);
        var ofWay = new AgeTallies?[_ways.Length];
        foreach ((Member member, int index) in _rows)
        {
            if (ofWay[index] is null)
            {
                DistinctHistory way = _ways[index];
                AgeTallies own = ofWay[index] = tallies[member.Result] ?? NewTallies(way);
                Mixed mixed = Evaluate(way, work, values);
                for (int sex = 0; sex < 2; sex++)
                {
                    if (way[sex].Outcome is not (>= 0 and int k) || !(mixed.OfOutcome[sex] > 0))
                        continue;
                    double weight = mixed.OfOutcome[sex] / values[_values + k];
                    for (int part = k; part >= 0; weight *= _terms[k].EarlierWeight, part = _terms[part].Earlier)
                        LatticeOf(_terms[part])
                            .Tally(
                                _terms[part],
                                way.Entry,
                                weight,
                                work.Sexes[sex]!.Labels,
                                values,
                                own.Entry.Masses,
                                own.Exit.Masses
                            );
                }
            }
            tallies[member.Result] = ofWay[index];
        }
    }

    private AgeTallies NewTallies(DistinctHistory way)
    {
        int earliest = _terms[Math.Max(way.Female.Outcome, way.Male.Outcome)].EarliestBirth;
        AgeBin At(int age) => new(age * _step, 0, age * _step);
        return new(
            new([.. Enumerable.Range(0, way.Entry - earliest + 1).Select(At)]),
            new([
                .. Enumerable
                    .Range(0, _occasions - earliest)
                    .SelectMany(age => new[] { At(age), new(age * _step, _step, (age + 0.5) * _step) }),
            ])
        );
    }

    /// <summary>The part of a term's value in which an animal of unknown origin is an immigrant.</summary>
    private double OfEarlier(int term, Arena values) =>
        _terms[term].Earlier < 0 ? 0 : _terms[term].EarlierWeight * values[_values + _terms[term].Earlier];

    private Chances ChancesOf(int sex) => _chances[Math.Min(sex, _chances.Length - 1)];

    private CohortRecursion LatticeOf(Term term) => Array.Find(_lattices, lattice => lattice.Kind == term.Kind)!;

    /// <summary>Sums all that is linear in logs once and for all, and returns the ways that are not.</summary>
    private ((int, double)[] MixedWays, BySex SexCounts) AddUpWeights()
    {
        var ofWay = new double[_ways.Length];
        Arena unused = new(new Scratch<double>(), _weights.Length),
            counts = new(new Scratch<double>(), _weights.Length);
        foreach ((Member member, int way) in _rows)
        {
            ofWay[way] += member.Row.Weight;
            if (_ways[way].Between is null)
                Between(member, unused, counts, member.Row.Weight);
        }
        BySex sexCounts = default;
        foreach ((DistinctHistory way, double weight) in _ways.Zip(ofWay).Where(each => each.First.IsPlain))
        {
            int sex = way.Female.Outcome >= 0 ? 0 : 1;
            counts[_logs + way[sex].Outcome] += weight;
            if (way[sex].Entry >= 0)
                counts[_logs + way[sex].Entry] -= weight;
            sexCounts[sex] += way.Mix.Pooled ? weight : 0;
        }
        counts.Slice(0, _weights.Length).CopyTo(_weights);
        return ([.. ofWay.Index().Where(each => !_ways[each.Index].IsPlain)], sexCounts);
    }

    private double Between(Member member, Arena values, Arena adjoints, double weight)
    {
        Sex sex = member.Form.Female is null ? Sex.Male : Sex.Female;
        return DistinctHistories.Between(
            member.History,
            DistinctHistories.PresentUntil(member.Form[sex]!, member.History),
            ChancesOf((int)sex),
            values,
            adjoints,
            weight
        );
    }

    private Mixed Evaluate(in DistinctHistory way, Workspace work, Arena values)
    {
        BySex outcomes = default,
            entries = default;
        for (int sex = 0; sex < 2; sex++)
        {
            SexTerms own = way[sex];
            (outcomes[sex], entries[sex]) = (
                own.Outcome < 0 ? 0 : values[_logs + own.Outcome],
                own.Entry < 0 ? 0 : values[_logs + own.Entry]
            );
            if (way.Between is not null)
                outcomes[sex] += DistinctHistories.Between(way.Between, _terms[own.Outcome].Time, ChancesOf(sex), values, default);
        }
        return way.Mix.Join(outcomes, entries, work);
    }

    private void Gather(in DistinctHistory way, double weight, Workspace work, Arena values, Arena adjoints)
    {
        Mixed mixed = Evaluate(way, work, values);
        way.Mix.Gather(mixed, weight, work);
        for (int sex = 0; sex < 2; sex++)
        {
            SexTerms own = way[sex];
            if (own.Outcome >= 0)
                adjoints[_logs + own.Outcome] += weight * mixed.OfOutcome[sex];
            if (own.Entry >= 0)
                adjoints[_logs + own.Entry] -= weight * mixed.OfEntry[sex];
            if (way.Between is not null)
                DistinctHistories.Between(
                    way.Between,
                    _terms[own.Outcome].Time,
                    ChancesOf(sex),
                    values,
                    adjoints,
                    weight * mixed.OfOutcome[sex]
                );
        }
    }

    private void Record(Workspace work, Arena values, RowResults results)
    {
        foreach ((Member member, int index) in _rows)
        {
            ref readonly DistinctHistory way = ref _ways[index];
            Mixed mixed = Evaluate(way, work, values);
            results.LogLikelihood[member.Result] =
                mixed.Log + (way.Between is null && !results.HasStates ? Between(member, values, default, 0) : 0);
            for (int sex = 0; results.HasStates && sex < 2; sex++)
            {
                SexTerms own = way[sex];
                double perOutcome = mixed.OfOutcome[sex] > 0 ? mixed.OfOutcome[sex] / values[_values + own.Outcome] : 0;
                results.Female[member.Result] = mixed.OfOutcome.Female;
                results.Immigrant[member.Result] =
                    (sex == 0 ? 0 : results.Immigrant[member.Result])
                    + (own.Outcome < 0 ? 0 : perOutcome * OfEarlier(own.Outcome, values));
                results.Left[sex][member.Result] = own.Left < 0 ? 0 : perOutcome * values[_values + own.Left];
                results.Unseen[sex][member.Result] = own.Stayed < 0 ? 0 : perOutcome * values[_values + own.Stayed];
            }
        }
    }

    private sealed record Member(RecordForm Form, Row Row, SightingHistory History, int Result);
}
