using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;

namespace DeadOrGone.Dispersal.Approximation;

/// <summary>
/// Gives exactly the same likelihood with each record cut into factors of one age where that can be. A death at x after
/// an entry at a, h(x) S(x) / S(a), becomes a row for h(x) S(x) and a row for 1 / S(a).
/// </summary>
internal sealed class Separation(DispersalSettings settings)
{
    private const double NoAge = 1e18;

    public Block[] Of(IEnumerable<Block> blocks) =>
        [
            .. blocks
                .SelectMany(block => Ablation.Uses(Technique.Separation) ? Factors(block) : [block])
                .GroupBy(part => (part.Group, part.Form))
                .Select(parts =>
                {
                    RecordForm form = parts.Key.Form;
                    var rows = new Row[parts.Sum(part => part.Rows.Length)];
                    var details = new IRowDetail[form.Kind == RecordKind.Exact ? 0 : rows.Length];
                    (bool entry, bool exit, int count) = (form.HasEntry, form.HasExit, 0);
                    foreach (Block part in parts)
                    {
                        foreach (Row row in part.Rows)
                        {
                            if (details.Length > 0)
                                details[count] = exit
                                    ? part.Details[row.Detail]
                                    : ((AgeBounds)part.Details[row.Detail]).UpTo(row.Entry);
                            // An unused age is set so high that it limits no shift of an uncertain age.
                            rows[count++] = row with
                            {
                                Entry = entry ? row.Entry : NoAge,
                                Exit = exit ? row.Exit : NoAge,
                                Within = exit ? row.Within : 0,
                            };
                        }
                    }
                    Block merged = Block.Merged(parts.Key.Group, form, rows, details).Block;
                    Garbage.CollectAfter(count);
                    return merged;
                }),
        ];

    private IEnumerable<Block> Factors(Block block)
    {
        if (block.Form is { Kind: RecordKind.Changing, IsMixture: false, HasUnknownOrigin: false } && !settings.LeavingChanges)
            return Episodes(block).Where(part => part.Rows.Length > 0);
        if (block.Form.Kind != RecordKind.Bounded)
            return block.Form.Kind != RecordKind.Exact
                ? [block]
                : block.Form.Factors().Select(form => block with { Form = form });
        // Where the departure rules some shifts out, the entry depends on it.
        ILookup<bool, Row> apart = block.Rows.ToLookup(row =>
            row.Exit - ((AgeBounds)block.Details[row.Detail]).Below >= settings.StartAge
        );
        return block
            .Form.Factors()
            .Select(form => block with { Form = form, Rows = [.. apart[true]] })
            .Append(block with { Rows = [.. apart[false]] })
            .Where(part => part.Rows.Length > 0);
    }

    /// <summary>
    /// The entry has the first covariates and the exit the last. A change at age c gives the factor S_old(c) /
    /// S_new(c).
    /// </summary>
    private static IEnumerable<Block> Episodes(Block block)
    {
        RecordForm whole = block.Form with { Kind = RecordKind.Exact };
        ExitForm exit = (whole.Female ?? whole.Male)!.Exit!.Value;
        Change[] ChangesOf(Row row) => ((AgeBounds)block.Details[row.Detail]).Changes;
        // An entry with earlier changes, or with an unknown origin, is no function of one age.
        bool keepsEntry = whole.Divisor?.HasUnknownOrigin == true;
        ILookup<bool, Row> kept = block.Rows.ToLookup(row => keepsEntry || ChangesOf(row)[0].At < row.Entry);
        List<Row> firsts = [], before = [], after = [], lasts = [], spanning = [];
        List<IRowDetail> inIntervals = [];
        foreach (Row row in kept[false])
        {
            Row last = row with { Detail = 0 };
            firsts.Add(last);
            foreach (Change change in ChangesOf(row).TakeWhile(change => change.At <= row.Exit))
            {
                before.Add(new(last.Pattern, 0, change.At, NoAge, row.Weight));
                after.Add(new(change.Pattern, 0, change.At, NoAge, row.Weight));
                last = last with { Pattern = change.Pattern };
            }
            if (exit.Ending is null || ChangesOf(row)[^1].At <= row.Exit)
            {
                lasts.Add(last);
                continue;
            }
            spanning.Add(last with { Detail = inIntervals.Count });
            inIntervals.Add(
                new AgeBounds(0, 0) { Changes = Array.FindAll(ChangesOf(row), change => change.At > row.Exit) });
        }
        Block AtChanges(int presence, List<Row> rows) =>
            new(
                block.Group,
                whole.Map(_ => new Branch(new EntryForm(new Stage(Leaving.None, exit.Stage.Away), presence), null)),
                [.. rows]
            );
        RecordForm[] factors = [.. whole.Factors()];
        return
        [
            .. factors.Select(form => new Block(block.Group, form, [.. form.HasExit ? lasts : firsts])),
            AtChanges(1, before),
            AtChanges(-1, after),
            new(block.Group, factors[0] with { Kind = RecordKind.Changing }, [.. spanning])
            {
                Details = [.. inIntervals],
            },
            block with { Rows = [.. kept[true]] },
        ];
    }
}
