using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;

namespace DeadOrGone.Dispersal.Observations.Bounds;

/// <summary>Rows whose ages are known within bounds, each a ratio of integrals over its shift. Exact rows whose covariates change have one node.</summary>
internal sealed class BoundedBatch : Batch
{
    private readonly BoundedRow[] _rows;
    private readonly ShiftIntegral[] _integrals;
    private readonly Readings?[] _readings;
    private readonly int _vectors,
        _mostPieces;

    private BoundedBatch(int group, BoundedLayout layout, Covariates covariates)
    {
        (Group, Rows, _vectors) = (group, layout.Rows.Count, layout.VectorsUsed);
        (_rows, _integrals) = ([.. layout.Rows], [.. layout.Integrals]);
        Design = DesignRows.OnePerVector(layout.Patterns, covariates);
        _readings = Readings.BySex(Array.ConvertAll(_integrals, integral => (integral.Sum, Array.Empty<Lanes>())));
        _mostPieces = _rows.SelectMany(row => row.Outcomes.Concat(row.Entries)).Max(pieces => pieces?.Length) ?? 0;
    }

    public static IEnumerable<Batch> Lay(IEnumerable<PlacedBlock> blocks, StudyDesign design, Resolution level)
    {
        var shifts = new Shifts(design.Settings, design.Jumps, level);
        (BoundedLayout layout, int group) = (new(shifts, design.Settings), 0);
        foreach ((Block block, int start) in blocks)
        {
            group = block.Group;
            for (int r = 0; r < block.Rows.Length; r++)
            {
                if (!layout.HasRoomFor(block.Rows[r]))
                {
                    yield return new BoundedBatch(group, layout, design.Covariates);
                    layout = new(shifts, design.Settings);
                }
                layout.Add(block, r, start + r);
            }
        }
        yield return new BoundedBatch(group, layout, design.Covariates);
    }

    internal override double Forward(Workspace work, RowResults? results)
    {
        work.Read(_readings);
        Span<Lanes> nodeShares = work.Logs.Reserve(_vectors);
        Span<double> logs = work.Values.Reserve(_integrals.Length + 4 * _mostPieces),
            weights = work.Adjoints.Reserve(_integrals.Length);
        weights.Clear();
        for (int i = 0; i < _integrals.Length; i++)
            logs[i] = _integrals[i].Evaluate(work.Sexes[(int)_integrals[i].Sex]!, nodeShares);
        double total = 0;
        foreach (BoundedRow row in _rows)
        {
            Mixed mixed = Evaluate(row, work);
            double weight = row.Row.Weight;
            total += weight * mixed.Log;
            row.Mix.Gather(mixed, weight, work);
            for (int sex = 0; sex < 2; sex++)
            {
                Weigh(row.Outcomes[sex], PieceShares(work, sex), weight * mixed.OfOutcome[sex], weights);
                Weigh(row.Entries[sex], PieceShares(work, 2 + sex), -weight * mixed.OfEntry[sex], weights);
            }
            if (results is not null)
                Record(row, mixed, work, results);
        }
        for (int i = 0; i < _integrals.Length; i++)
            _integrals[i].Weigh(work.Sexes[(int)_integrals[i].Sex]!, nodeShares, weights[i]);
        return total;
    }

    internal override void Backward(Workspace work) => work.Gather(_readings);

    internal override void TallyAges(Workspace work, AgeTallies?[] tallies)
    {
        foreach (BoundedRow row in _rows)
        {
            Mixed mixed = Evaluate(row, work);
            AgeTallies own = tallies[row.Result] ??= new(
                TallyAbout(row, row.Row.Entry, 0),
                TallyAbout(row, row.Row.Exit, -row.Row.Within)
            );
            for (int sex = 0; sex < 2; sex++)
            {
                for (int k = 0; k < row.Outcomes[sex]?.Length; k++)
                {
                    Piece piece = row.Outcomes[sex]![k];
                    double share = mixed.OfOutcome[sex] * PieceShares(work, sex)[k];
                    _integrals[piece.Integral].Tally(work.Logs.Span, share, own.Entry.Masses.AsSpan(piece.FirstBin));
                    _integrals[piece.Integral].Tally(work.Logs.Span, share, own.Exit.Masses.AsSpan(piece.FirstBin));
                }
            }
        }
    }

    /// <summary>An animal born after its date of entry enters at age 0, but the interval of its loss may start earlier.</summary>
    private static AgeTally TallyAbout(BoundedRow row, double age, double least) =>
        new([
            .. from bins in row.Bins
            from bin in bins.Run
            let gap = age - bins.Stated
            select gap + bin.Centre < least
                ? new AgeBin(least, 0, least)
                : new AgeBin(Math.Max(least, gap + bin.From), bin.Width, gap + bin.Centre),
        ]);

    /// <summary>The log of the pieces' sum. Sets each one's share of it.</summary>
    private static double Add(Piece[]? pieces, ReadOnlySpan<double> logs, Span<double> shares)
    {
        if (pieces is null)
            return 0;
        if (pieces.Length == 1)
        {
            shares[0] = 1;
            return logs[pieces[0].Integral] + pieces[0].LogFactor;
        }
        (double peak, double mass) = (double.MinValue, 0);
        for (int k = 0; k < pieces.Length; k++)
        {
            if ((shares[k] = logs[pieces[k].Integral] + pieces[k].LogFactor) > peak)
                peak = shares[k];
        }
        for (int k = 0; k < pieces.Length; k++)
            mass += shares[k] = shares[k] - peak > ShiftIntegral.NegligibleLog ? Math.Exp(shares[k] - peak) : 0;
        double perMass = mass > 0 ? 1 / mass : 0;
        for (int k = 0; k < pieces.Length; k++)
            shares[k] *= perMass;
        return peak + Math.Log(mass);
    }

    /// <summary>
    /// A narrow density of arrivals can put a spike on a node, and so make a false mode at which the quadrature gives a
    /// chance of arriving above 1. From the log x of that chance, this is the log of the divisor that takes the excess
    /// out, with its slope: 0 up to x = 0, and then x³ / (x² + δ²), which joins it with two continuous derivatives.
    /// </summary>
    internal static (double Value, double Slope) Excess(double x)
    {
        const double delta = 1e-3;
        double share = x > 0 ? x * x / (x * x + delta * delta) : 0;
        return (share > 0 ? x * share : 0, share * (3 - 2 * share));
    }

    private static void Weigh(Piece[]? pieces, ReadOnlySpan<double> shares, double weight, Span<double> weights)
    {
        for (int k = 0; k < pieces?.Length; k++)
            weights[pieces[k].Integral] += weight * shares[k];
    }

    /// <summary>For the row last evaluated: each sex's outcome, and then each one's entry.</summary>
    private Span<double> PieceShares(Workspace work, int sum) =>
        work.Values.Span[(_integrals.Length + sum * _mostPieces)..];

    private Mixed Evaluate(BoundedRow row, Workspace work)
    {
        BySex outcomes = default,
            entries = default;
        for (int sex = 0; sex < 2; sex++)
        {
            outcomes[sex] = Add(row.Outcomes[sex], work.Values.Span, PieceShares(work, sex));
            entries[sex] = Math.Max(
                -Observer.LargestGain,
                Add(row.Entries[sex], work.Values.Span, PieceShares(work, 2 + sex))
            );
            if (row.Arrived)
                (entries[sex], PieceShares(work, 2 + sex)[0]) = Excess(entries[sex]);
        }
        return row.Mix.Join(outcomes, entries, work);
    }

    private void Record(BoundedRow row, in Mixed mixed, Workspace work, RowResults results)
    {
        results.LogLikelihood[row.Result] = mixed.Log;
        if (!results.HasStates)
            return;
        (results.Female[row.Result], results.Immigrant[row.Result]) = (mixed.OfOutcome.Female, 0);
        for (int sex = 0; sex < 2; sex++)
        {
            double left = 0;
            for (int k = 0; k < row.Outcomes[sex]?.Length; k++)
            {
                (Piece piece, double share) = (row.Outcomes[sex]![k], PieceShares(work, sex)[k]);
                left += share * _integrals[piece.Integral].ChanceOfLeaving(work.Sexes[sex]!, work.Logs.Span);
                results.Immigrant[row.Result] += piece.IsEarlier ? mixed.OfOutcome[sex] * share : 0;
            }
            results.Left[sex][row.Result] = mixed.OfOutcome[sex] * left;
        }
    }
}
