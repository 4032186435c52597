using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Observations.Bounds;

namespace DeadOrGone.Dispersal;

/// <summary>Gives the same likelihood with each record cut into factors, each a function of one age where that can be.</summary>
internal sealed class Separation(DispersalSettings settings)
{
    private const double NoAge = 1e18;

    public Block[] Of(IEnumerable<Block> blocks) =>
        [
            .. blocks
                .SelectMany(Factors)
                .GroupBy(part => (part.Group, part.Form))
                .Select(parts =>
                {
                    RecordForm form = parts.Key.Form;
                    var rows = new Row[parts.Sum(part => part.Rows.Length)];
                    var details = new IRowDetail[form.Watch == Watch.Exact ? 0 : rows.Length];
                    (bool entry, bool exit, int count) = (form.HasEntry, form.HasExit, 0);
                    foreach (Block part in parts)
                    {
                        foreach (Row row in part.Rows)
                        {
                            if (details.Length > 0)
                                details[count] = exit
                                    ? part.Details[row.Detail]
                                    : (AgeBounds)part.Details[row.Detail] with
                                    {
                                        Changes = [],
                                    };
                            // An age that plays no part is put where it bounds no shift.
                            rows[count++] = row with
                            {
                                Entry = entry ? row.Entry : NoAge,
                                Exit = exit ? row.Exit : NoAge,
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
        if (block.Form is { Watch: Watch.Changing, IsMixture: false })
            return Episodes(block);
        if (block.Form.Watch != Watch.Bounded)
            return block.Form.Watch != Watch.Exact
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

    /// <summary>The entry has the first covariates and the exit the last. Each change gives survival under the old over that under the new.</summary>
    private static IEnumerable<Block> Episodes(Block block)
    {
        RecordForm whole = block.Form with { Watch = Watch.Exact };
        Change[] ChangesOf(Row row) => ((AgeBounds)block.Details[row.Detail]).Changes;
        Row[] firsts = Array.ConvertAll(block.Rows, row => row with { Detail = 0 }),
            lasts = Array.ConvertAll(block.Rows, row => row with { Detail = 0, Pattern = ChangesOf(row)[^1].Pattern });
        Block AtChanges(int presence)
        {
            var branch = new Branch(
                new EntryForm(new Stage(Leaving.None, (whole.Female ?? whole.Male)!.Exit!.Value.Stage.Away), presence),
                null
            );
            Row At(Row row, Change change, int k) =>
                new(
                    presence < 0 ? change.Pattern
                        : k == 0 ? row.Pattern
                        : ChangesOf(row)[k - 1].Pattern,
                    0,
                    change.At,
                    NoAge,
                    row.Weight
                );
            return new(
                block.Group,
                whole.Female is null ? new RecordForm(null, branch) : new RecordForm(branch, null),
                [.. block.Rows.SelectMany(row => ChangesOf(row).Select((change, k) => At(row, change, k)))]
            );
        }
        return
        [
            .. whole.Factors().Select(form => new Block(block.Group, form, form.HasExit ? lasts : firsts)),
            AtChanges(1),
            AtChanges(-1),
        ];
    }
}
