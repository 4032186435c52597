using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;

namespace DeadOrGone.Dispersal.Observations.Bounds;

/// <summary>The factors that take one row from its origin, through each change of its covariates, to its entry or its exit.</summary>
/// <param name="placeOf">Gives a row of the covariates its place in the batch.</param>
internal sealed class FactorPath(Row row, AgeBounds bounds, Func<int, int> placeOf, bool leavingChanges)
{
    /// <summary>The chance of being present at the entry.</summary>
    public Factor[] ToEntry(Branch branch) =>
        Through(branch, bounds.Changes.Count(change => change.At < row.Entry),
            new(row.Entry, branch.Entry!.Value.Stage, 1));

    /// <summary>The chance of the record's end. A loss within an interval has a product for each span of constant covariates.</summary>
    public IEnumerable<Factor[]> ToExit(Branch branch)
    {
        ExitForm exit = branch.Exit!.Value;
        Change[] changes = bounds.Changes;
        double within = exit.Ending is null ? 0 : row.Within,
            from = 0;
        for (int passed = changes.Count(change => change.At <= row.Exit); ; passed++)
        {
            double to = passed < changes.Length ? Math.Min(within, changes[passed].At - row.Exit) : within;
            yield return Through(branch, passed,
                new(row.Exit, exit.Stage, 1, exit.Ending) { ShortestWait = from, LongestWait = to });
            if ((from = to) >= within)
                yield break;
        }
    }

    private Factor[] Through(Branch branch, int changes, Factor last)
    {
        int PlaceAfter(int passed) => placeOf(passed == 0 ? row.Pattern : bounds.Changes[passed - 1].Pattern);
        List<Factor> factors = [];
        if (branch.Entry is { TiesToExit: true } entry)
            factors.Add(
                new(row.Entry - bounds.SinceOrigin, entry.Stage, entry.Arrived ? -1 : 0, Arrives: entry.Arrived)
                {
                    ArrivedBy = entry.ArrivedBy,
                    Row = PlaceAfter(0),
                }
            );
        // A change of covariates swaps one curve of presence for another. Leaving cancels unless they act on it.
        Stage stage = leavingChanges ? last.Stage : last.Stage with { Leaving = Leaving.None };
        for (int k = 0; k < changes; k++)
        {
            factors.Add(new(bounds.Changes[k].At, stage, 1) { Row = PlaceAfter(k) });
            factors.Add(new(bounds.Changes[k].At, stage, -1) { Row = PlaceAfter(k + 1) });
        }
        return [.. factors, last with { Row = PlaceAfter(changes) }];
    }
}
