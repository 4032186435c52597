using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Numerics;

namespace DeadOrGone.Dispersal.Observations.Bounds;

/// <summary>One of the integrals that add up to a row's.</summary>
/// <param name="Integral">Its place in the batch.</param>
/// <param name="FirstBin">Where its nodes start among the row's bins.</param>
internal readonly record struct Piece(int Integral, double LogFactor, int FirstBin);

/// <param name="Outcomes">For each sex, the chance of all that was seen of it.</param>
/// <param name="Entries">For each sex, the chance of being present at entry, or of arriving within the bounds.</param>
/// <param name="Bins">Runs of bins, each with the stated age that turns it into shifts.</param>
internal sealed record BoundedRow(
    Row Row,
    int Result,
    SexMix Mix,
    Piece[]?[] Outcomes,
    Piece[]?[] Entries,
    (AgeBin[] Run, double Stated)[] Bins,
    bool Arrived
);

/// <summary>Collects one batch's rows and their integrals. Rows with wide bounds share the panels of age that they both cross, and immigrants with the same bounds share their arrival.</summary>
internal sealed class BoundedLayout(Shifts shifts, DispersalSettings settings)
{
    private const int Vectors = 48,
        VectorsIfShared = 600;
    private readonly Dictionary<(Sex, bool FromStart, Factor, AlignedPanel), int> _shared = [];
    private readonly Dictionary<AlignedPanel, (ShiftNode[] Nodes, AgeBin[] Bins)> _panels = [];
    private readonly Dictionary<(Sex, Factor), Reading> _arrivals = [];
    private readonly Dictionary<(Sex, Factor), (ShiftNode[] Nodes, int Integral)> _arriving = [];
    private int _vectors;

    public List<BoundedRow> Rows { get; } = [];

    public List<ShiftIntegral> Integrals { get; } = [];

    /// <summary>The rows of the covariates that the factors point to.</summary>
    public List<int> Patterns { get; } = [];

    public int VectorsUsed => _vectors;

    public bool HasRoomFor(Row row) =>
        _vectors < (_shared.Count + _arrivals.Count > 0 && Patterns[^1] == row.Pattern ? VectorsIfShared : Vectors);

    public void Add(Block block, int index, int result)
    {
        (RecordForm form, Row row) = (block.Form, block.Rows[index]);
        bool mayLeave = new[] { form.Female, form.Male, form.Divisor?.Female, form.Divisor?.Male }.Any(branch =>
                (branch?.Exit?.Stage ?? branch?.Entry?.Stage)?.Leaving > Leaving.None
            ),
            arrived = (form.Female ?? form.Male)!.Entry?.Arrived == true;
        var bounds = (AgeBounds)block.Details[row.Detail];
        List<AgeBin> ownBins = [];
        ShiftRange range = shifts.Of(row, bounds, mayLeave, arrived, ownBins);
        if (Patterns is [] || Patterns[^1] != row.Pattern)
            Patterns.Add(row.Pattern);
        int own = Patterns.Count - 1;
        Patterns.AddRange(bounds.Changes.Select(change => change.Pattern));
        AlignedPanel[] Shared(bool isRead, double stated, double wait) =>
            isRead && range.SharedFrom < range.Most ? [.. shifts.Shared(stated, range, mayLeave, wait)] : [];
        AlignedPanel[] ofEntry = Shared(form.HasEntry, row.Entry, 0),
            ofExit = Shared(form.HasExit, row.Exit, settings.CensusInterval);

        Piece[] Pieces(Sex sex, Branch branch, Factor[] factors, AlignedPanel[] panels)
        {
            factors = Array.ConvertAll(factors, factor => factor with { Row = own + factor.Row });
            List<Piece> pieces = [];
            if (range.Own.Length > 0)
                pieces.Add(new Piece(Integrate(sex, branch, factors, range.Own, mayLeave), 0, 0));
            foreach ((int k, AlignedPanel panel) in panels.Index())
                pieces.Add(
                    new Piece(
                        Share(sex, branch, factors.Single() with { Age = 0 }, panel, mayLeave),
                        shifts.LogOfStableShare(panel.From - factors[0].Age - range.Least),
                        range.Own.Length + k * GradedPanels.Order
                    )
                );
            return [.. pieces];
        }

        Piece[]?[] outcomes = new Piece[]?[2],
            entries = new Piece[]?[2];
        for (Sex sex = Sex.Female; sex <= Sex.Male; sex++)
        {
            if (form[sex] is { Exit: ExitForm exit } branch)
                outcomes[(int)sex] = Pieces(sex, branch, Outcome(row, bounds, branch.Entry, exit), ofExit);
            if ((form.Divisor ?? form)[sex] is { Entry: EntryForm entry } present && !arrived)
                entries[(int)sex] = Pieces(sex, present, [new(row.Entry, entry.Stage, 1)], ofEntry);
            if (arrived && form[sex]?.Entry?.Arrived == true && range.Own.Length > 1)
                entries[(int)sex] = [Arriving(sex, row.Entry, own, bounds, range)];
        }
        Rows.Add(
            new BoundedRow(
                row,
                result,
                SexMix.Of(form),
                outcomes,
                entries,
                [([.. ownBins], 0), .. ofExit.Select(panel => (Quadrature(panel).Bins, row.Exit))],
                arrived
            )
        );
    }

    private static Factor[] Outcome(Row row, AgeBounds bounds, EntryForm? entry, ExitForm exit)
    {
        Factor[] arrival = entry is { Arrived: true } ? [new(row.Entry, entry.Value.Stage, -1, Arrives: true)] : [];
        // A change of covariates swaps one survival curve for another, and leaves the age at leaving alone.
        Stage dying = exit.Stage with { Leaving = Leaving.None };
        return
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
        ];
    }

    private Piece Arriving(Sex sex, double entry, int pattern, AgeBounds bounds, ShiftRange range)
    {
        var factor = new Factor(entry, default, 0, Arrives: true) { Row = pattern };
        if (!_arriving.TryGetValue((sex, factor), out var last) || !last.Nodes.SequenceEqual(range.Own))
            _arriving[(sex, factor)] = last = (range.Own, Integrate(sex, new(null, null), [factor], range.Own, false));
        double width = bounds.Below + bounds.Above;
        return new Piece(last.Integral, double.IsFinite(width) ? Math.Log(width) : 0, 0);
    }

    private (ShiftNode[] Nodes, AgeBin[] Bins) Quadrature(AlignedPanel panel) =>
        _panels.TryGetValue(panel, out var known) ? known : _panels[panel] = shifts.Of(panel);

    private int Share(Sex sex, Branch branch, Factor factor, AlignedPanel panel, bool mayLeave) =>
        _shared.TryGetValue((sex, branch.FromStart, factor, panel), out int known)
            ? known
            : _shared[(sex, branch.FromStart, factor, panel)] = Integrate(
                sex,
                branch,
                [factor],
                Quadrature(panel).Nodes,
                mayLeave
            );

    private int Integrate(Sex sex, Branch branch, Factor[] factors, ShiftNode[] nodes, bool mayLeave)
    {
        Factor[] before = branch.FromStart
            ? [new(settings.StartAge, new Stage(Leaving.Natal), -1, Shifts: false) { Row = factors[0].Row }]
            : [];
        IEnumerable<ShiftNode> over =
            factors[^1].Ending is null ? nodes : shifts.OfDeparture(factors[^1].Age, nodes, mayLeave);
        Integrals.Add(new ShiftIntegral(sex, [.. before, .. factors], over, settings, ref _vectors, _arrivals));
        return Integrals.Count - 1;
    }
}
