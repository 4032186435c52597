using DeadOrGone.Dispersal.Lives;

namespace DeadOrGone.Dispersal.Observations.Bounds;

/// <summary>Rows whose ages are known within bounds, each a ratio of integrals over its shift. Exact rows whose covariates change have one node.</summary>
internal sealed class BoundedBatch : Batch
{
    private const int VectorsPerBatch = 48;
    private readonly Animal[] _animals;
    private readonly Readings?[] _readings;

    private BoundedBatch(int group, List<Animal> animals, List<int> patterns, Covariates covariates)
    {
        (Group, Rows, _animals) = (group, animals.Count, [.. animals]);
        SetSharedPatterns(patterns, covariates);
        _readings = Readings.BySex([
            .. animals
                .SelectMany(animal => animal.Outcomes.Concat(animal.Entries))
                .OfType<ShiftIntegral>()
                .Select(integral => (integral.Sum, Array.Empty<Lanes>())),
        ]);
    }

    public static IEnumerable<Batch> Lay(IEnumerable<PlacedBlock> blocks, DispersalModel model, Resolution level)
    {
        var shifts = new Shifts(model.Settings, level);
        (List<Animal> animals, List<int> patterns, int group) = ([], [], 0);
        foreach ((Block block, int start) in blocks)
        {
            group = block.Group;
            for (int r = 0; r < block.Rows.Length; r++)
            {
                if (animals.Sum(animal => animal.Vectors) >= VectorsPerBatch)
                {
                    yield return new BoundedBatch(group, animals, patterns, model.Covariates);
                    (animals, patterns) = ([], []);
                }
                animals.Add(Describe(block, r, shifts, model.Settings, patterns) with { Result = start + r });
            }
        }
        yield return new BoundedBatch(group, animals, patterns, model.Covariates);
    }

    internal override double Forward(Workspace work, RowResults? results)
    {
        work.Read(_readings);
        double total = 0;
        foreach (Animal animal in _animals)
        {
            Span<Lanes> shares = work.Logs.Reserve(animal.Vectors);
            Mixed mixed = Evaluate(animal, work, shares);
            double weight = animal.Row.Weight;
            total += weight * mixed.Log;
            animal.Mix.Gather(mixed, weight, work);
            for (int sex = 0; sex < 2; sex++)
            {
                animal.Outcomes[sex]?.Weigh(work.Sexes[sex]!, shares, weight * mixed.OfOutcome[sex]);
                animal.Entries[sex]?.Weigh(work.Sexes[sex]!, shares, -weight * mixed.OfEntry[sex]);
            }
            if (results is not null)
                Record(animal, mixed, work, results);
        }
        return total;
    }

    internal override void Backward(Workspace work) => work.Gather(_readings);

    internal override void TallyAges(Workspace work, AgeTallies?[] tallies)
    {
        foreach (Animal animal in _animals)
        {
            Span<Lanes> shares = work.Logs.Reserve(animal.Vectors);
            Mixed mixed = Evaluate(animal, work, shares);
            AgeTallies own = tallies[animal.Result] ??= new(
                TallyAbout(animal, animal.Row.Entry),
                TallyAbout(animal, animal.Row.Exit)
            );
            for (int sex = 0; sex < 2; sex++)
            {
                animal.Outcomes[sex]?.Tally(shares, mixed.OfOutcome[sex], own.Entry.Masses);
                animal.Outcomes[sex]?.Tally(shares, mixed.OfOutcome[sex], own.Exit.Masses);
            }
        }
    }

    /// <summary>An animal born after its date of entry enters at age 0.</summary>
    private static AgeTally TallyAbout(Animal animal, double age) =>
        new(
            Array.ConvertAll(animal.Bins, bin =>
                age + bin.Centre < 0 ? default : new AgeBin(Math.Max(0, age + bin.From), bin.Width, age + bin.Centre)
            )
        );

    private static Mixed Evaluate(Animal animal, Workspace work, Span<Lanes> shares)
    {
        BySex outcomes = default,
            entries = default;
        for (int sex = 0; sex < 2; sex++)
        {
            outcomes[sex] = animal.Outcomes[sex]?.Evaluate(work.Sexes[sex]!, shares) ?? 0;
            entries[sex] = Math.Max(
                -Observer.LargestGain,
                animal.Entries[sex]?.Evaluate(work.Sexes[sex]!, shares) ?? 0
            );
        }
        return animal.Mix.Join(outcomes, entries, work);
    }

    private static void Record(Animal animal, in Mixed mixed, Workspace work, RowResults results)
    {
        results.LogLikelihood[animal.Result] = mixed.Log;
        if (!results.HasStates)
            return;
        results.Female[animal.Result] = mixed.OfOutcome.Female;
        for (int sex = 0; sex < 2; sex++)
            results.Left[sex][animal.Result] =
                mixed.OfOutcome[sex] * (animal.Outcomes[sex]?.ChanceOfLeaving(work.Sexes[sex]!, work.Logs.Span) ?? 0);
    }

    private static Animal Describe(
        Block block,
        int index,
        Shifts shifts,
        DispersalSettings settings,
        List<int> patterns
    )
    {
        (RecordForm form, Row row) = (block.Form, block.Rows[index]);
        bool mayLeave = new[] { form.Female, form.Male, form.Divisor?.Female, form.Divisor?.Male }.Any(branch =>
                (branch?.Exit?.Stage ?? branch?.Entry?.Stage)?.Leaving > Leaving.None
            ),
            arrived = (form.Female ?? form.Male)!.Entry?.Arrived == true;
        var bounds = (AgeBounds)block.Details[row.Detail];
        (ShiftNode[] nodes, AgeBin[] bins) = shifts.Of(row, bounds, mayLeave, arrived);
        int vectors = 0,
            own = patterns.Count;
        patterns.AddRange([row.Pattern, .. bounds.Changes.Select(change => change.Pattern)]);
        ShiftIntegral Integral(Sex sex, Branch branch, Factor[] factors, IEnumerable<ShiftNode> over)
        {
            Factor[] before = branch.FromStart
                ? [new(settings.StartAge, new Stage(Leaving.Natal), -1, Shifts: false)]
                : [];
            return new(
                sex,
                [.. before.Concat(factors).Select(factor => factor with { Row = own + factor.Row })],
                over,
                settings,
                ref vectors
            );
        }

        ShiftIntegral?[] outcomes = new ShiftIntegral?[2],
            entries = new ShiftIntegral?[2];
        for (Sex sex = Sex.Female; sex <= Sex.Male; sex++)
        {
            if (form[sex] is { Exit: ExitForm exit } branch)
            {
                Factor[] arrival = arrived ? [new(row.Entry, branch.Entry!.Value.Stage, -1, Arrives: true)] : [];
                // A change of covariates swaps one survival curve for another, and leaves the age at leaving alone.
                Stage dying = exit.Stage with { Leaving = Leaving.None };
                outcomes[(int)sex] = Integral(
                    sex,
                    branch,
                    [
                        .. arrival,
                        .. bounds.Changes.SelectMany(
                            (change, k) =>
                                new Factor[]
                                {
                                    new(change.At, dying, 1) { Row = k },
                                    new(change.At, dying, -1) { Row = k + 1 },
                                }
                        ),
                        new(row.Exit, exit.Stage, 1, exit.Ending) { Row = bounds.Changes.Length },
                    ],
                    exit.Ending is null ? nodes : shifts.OfDeparture(row, nodes, mayLeave)
                );
            }
            if ((form.Divisor ?? form)[sex] is { Entry: EntryForm entry } present && !arrived)
                entries[(int)sex] = Integral(sex, present, [new(row.Entry, entry.Stage, 1)], nodes);
        }
        return new Animal(row, SexMix.Of(form), outcomes, entries, bins, vectors);
    }

    /// <param name="Outcomes">For each sex, the chance of all that was seen of it.</param>
    /// <param name="Entries">For each sex, the chance of being present at entry. An arrival has none.</param>
    private sealed record Animal(
        Row Row,
        SexMix Mix,
        ShiftIntegral?[] Outcomes,
        ShiftIntegral?[] Entries,
        AgeBin[] Bins,
        int Vectors
    )
    {
        public int Result { get; init; }
    }
}
