using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;

namespace DeadOrGone.Dispersal.Observations.Bounds;

/// <summary>One of the integrals that add up to a row's.</summary>
/// <param name="Integral">Its place in the batch.</param>
/// <param name="FirstBin">Where a shared panel's nodes start among the row's bins.</param>
/// <param name="IsEarlier">In this piece, an animal of unknown origin is an immigrant.</param>
internal readonly record struct Piece(int Integral, double LogFactor, int FirstBin = 0, bool IsEarlier = false);

/// <param name="Outcomes">For each sex, the chance of all that was seen of it.</param>
/// <param name="Entries">For each sex, the chance of being present at entry, or of arriving within the bounds.</param>
/// <param name="Bins">Runs of bins, each with the stated age that turns it into shifts.</param>
/// <param name="Arrived">The entries are the chance of arriving within bounds that leave some ages out. With none left out it is 1, and divides like any other.</param>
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
    private readonly Dictionary<(Sex, Factor, int), (ShiftNode[], Reading)> _readings = [];
    private readonly Dictionary<(Sex, Factor), (ShiftNode[] Nodes, int Integral)> _arriving = [];
    private readonly Dictionary<int, int> _placeOfPattern = [];
    private int _vectors,
        _lastPattern;
    private bool _sharesReadings;

    public List<BoundedRow> Rows { get; } = [];

    public List<ShiftIntegral> Integrals { get; } = [];

    /// <summary>The rows of the covariates that the factors point to.</summary>
    public List<int> Patterns { get; } = [];

    public int VectorsUsed => _vectors;

    public bool HasRoomFor(Row row) =>
        _vectors < ((_shared.Count > 0 || _sharesReadings) && _lastPattern == row.Pattern ? VectorsIfShared : Vectors);

    public void Add(Block block, int index, int result)
    {
        (RecordForm form, Row row) = (block.Form, block.Rows[index]);
        var bounds = (AgeBounds)block.Details[row.Detail];
        Branch[] branches =
        [
            .. new[] { form.Female, form.Male, form.Divisor?.Female, form.Divisor?.Male }.SelectMany(branch =>
                branch?.Origins() ?? []
            ),
        ];
        bool mayLeave = branches.Any(branch => (branch.Exit?.Stage ?? branch.Entry?.Stage)?.Leaving > Leaving.None);
        List<AgeBin> ownBins = [];
        Dictionary<ShiftPrior, ShiftRange> ranges = branches
            .Select(PriorOf)
            .Distinct()
            .Order()
            .ToDictionary(prior => prior, prior => shifts.Of(row, bounds, mayLeave, prior, ownBins));
        _lastPattern = row.Pattern;
        _sharesReadings |= bounds.Above > 0 && (bounds.Changes.Length > 0 || ranges.Keys.Min() != ShiftPrior.Present);
        AlignedPanel[] Shared(bool isRead, double stated, double wait) =>
            isRead && ranges.GetValueOrDefault(ShiftPrior.Present) is { } range && range.SharedFrom < range.Most
                ? [.. shifts.Shared(stated, range, mayLeave, wait)]
                : [];
        AlignedPanel[] ofEntry = Shared(form.HasEntry, row.Entry, 0),
            ofExit = Shared(form.HasExit, row.Exit, row.Within);

        IEnumerable<Piece> Pieces(Sex sex, Branch branch, bool isEarlier, Factor[] factors, AlignedPanel[] panels)
        {
            ShiftRange range = ranges[PriorOf(branch)];
            if (range.Own.Length > 0)
                yield return new(
                    Integrate(sex, branch, factors, range.Own, mayLeave),
                    isEarlier ? Math.Log(branch.KnownShare) : 0,
                    IsEarlier: isEarlier
                );
            foreach ((int k, AlignedPanel panel) in PriorOf(branch) == ShiftPrior.Present ? panels.Index() : [])
                yield return new(
                    Share(sex, branch, factors.Single() with { Age = 0 }, panel, mayLeave),
                    shifts.LogOfStableShare(panel.From - factors[0].Age - range.Least),
                    ownBins.Count + k * GradedPanels.Order
                );
        }

        Piece[]?[] outcomes = new Piece[]?[2],
            entries = new Piece[]?[2];
        var path = new FactorPath(row, bounds, PlaceOf, settings.LeavingChanges);
        for (Sex sex = Sex.Female; sex <= Sex.Male; sex++)
        {
            if (form[sex] is { Exit: not null } departs)
                outcomes[(int)sex] =
                [
                    .. from origin in departs.Origins().Index()
                    from factors in path.ToExit(origin.Item)
                    from piece in Pieces(sex, origin.Item, origin.Index > 0, factors, ofExit)
                    select piece,
                ];
            if ((form.Divisor ?? form)[sex] is not { Entry: EntryForm entry } present)
                continue;
            entries[(int)sex] =
                PriorOf(present) == ShiftPrior.Arrival
                    ? Arriving(sex, entry, row, bounds, ranges[ShiftPrior.Arrival].Own)
                    :
                    [
                        .. present
                            .Origins()
                            .SelectMany((origin, k) => Pieces(sex, origin, k > 0, path.ToEntry(origin), ofEntry)),
                    ];
        }
        Rows.Add(
            new BoundedRow(
                row,
                result,
                SexMix.Of(form),
                outcomes,
                entries,
                [([.. ownBins], 0), .. ofExit.Select(panel => (Quadrature(panel).Bins, row.Exit))],
                (form.Female ?? form.Male)!.Entry is { Arrived: true, Role: ArrivalRole.Outcome }
                    && !(double.IsInfinity(bounds.Above) && row.Entry - bounds.Below <= settings.EarliestArrival)
            )
        );
    }

    private static ShiftPrior PriorOf(Branch branch) =>
        branch.Entry switch
        {
            { Arrived: true, Role: ArrivalRole.Given } => ShiftPrior.GivenArrival,
            { Arrived: true } => ShiftPrior.Arrival,
            { ArrivedBy: not Leaving.None } => ShiftPrior.EarlierArrival,
            _ => ShiftPrior.Present,
        };

    private int PlaceOf(int pattern)
    {
        if (_placeOfPattern.TryAdd(pattern, Patterns.Count))
            Patterns.Add(pattern);
        return _placeOfPattern[pattern];
    }

    /// <summary>The chance of an arrival within the row's bounds, or of one with such bounds wholly past the start age.</summary>
    private Piece[]? Arriving(Sex sex, EntryForm entry, Row row, AgeBounds bounds, ShiftNode[] own)
    {
        if (own.Length <= 1)
            return null;
        double width = bounds.Below + bounds.Above;
        bool isPastStart = entry.Role == ArrivalRole.OutcomePastStart;
        ShiftNode[] nodes = isPastStart ? shifts.PastStart(width) : own;
        var factor = new Factor(isPastStart ? 0 : row.Entry, default, 0, Arrives: true) { Row = PlaceOf(row.Pattern) };
        if (!_arriving.TryGetValue((sex, factor), out var last) || !last.Nodes.SequenceEqual(nodes))
            _arriving[(sex, factor)] = last = (nodes, Integrate(sex, new(null, null), [factor], nodes, false));
        return [new Piece(last.Integral, double.IsFinite(width) && !isPastStart ? Math.Log(width) : 0)];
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
        ShiftNode[] over = [.. shifts.OfDeparture(factors[^1], nodes, mayLeave)];
        Integrals.Add(new ShiftIntegral(sex, [.. before, .. factors], over, settings, ref _vectors, _readings));
        return Integrals.Count - 1;
    }
}
