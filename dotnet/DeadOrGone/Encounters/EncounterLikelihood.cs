using DeadOrGone.Sampling;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Encounters;

/// <summary>
/// The likelihood of capture histories with recoveries by cause, given first capture. Up to its last encounter an animal's
/// states are known, and become counts. After it, all animals of a stratum share one chance of never being seen again.
/// So the cost follows the number of cells, and not of animals. An instance serves one thread.
/// </summary>
public sealed class EncounterLikelihood : ILikelihood, ILogDensity
{
    private readonly EncounterModel _model;
    private readonly ProcessState _mortality,
        _recapture;
    private readonly ProcessState?[] _recovery;
    private readonly ProcessState[] _processes;
    private readonly Lanes[] _coefficients,
        _byCoefficient;

    /// <summary>For each cell: animals last seen at its start, and the chance that one alive then is never seen again.</summary>
    private readonly Lanes[] _lastSeen,
        _neverSeen,
        _byNeverSeen;

    public EncounterLikelihood(EncounterModel model)
    {
        (_model, _mortality, _recapture) = (model, new(model.Mortality), new(model.Recapture));
        _recovery = Array.ConvertAll(model.Recovery, process => process is null ? null : new ProcessState(process));
        _processes = [_mortality, _recapture, .. _recovery.OfType<ProcessState>()];
        (_coefficients, _byCoefficient) = (model.Basis.NewRowValues(), model.Basis.NewRowValues());
        int vectors = Vectors(model.Mortality.RowOfCell.Length);
        (_lastSeen, _neverSeen, _byNeverSeen) = (new Lanes[vectors], new Lanes[vectors], new Lanes[vectors]);
        foreach ((int code, double[] counts) in model.EventCounts.Index())
        {
            foreach ((ProcessState process, int outcome) in Outcomes(code))
                process.Count(outcome, counts);
        }
        foreach (History history in model.Histories)
        {
            if (model.OpenCell(history) is int open)
                Flat(_lastSeen)[open] += history.Count;
        }
    }

    public int Dimension => _model.Basis.Columns;

    public bool HasWalls => _mortality.HasWalls;

    /// <summary>A barrier against the boundaries, for the early stages of a search.</summary>
    public double PseudoCount { get; set; }

    /// <summary>A further barrier for recapture and recovery alone.</summary>
    public double DetectionPseudoCount { get; init; }

    /// <summary>Off to measure the curvature at a maximum that lies on a wall.</summary>
    public bool RespectWalls { get; set; } = true;

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        gradient.Clear();
        return LogLikelihood(point, gradient);
    }

    public double LogLikelihood(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        _model.Basis.Multiply(theta, _coefficients);
        double total = 0;
        foreach (ProcessState process in _processes)
            total += process.Forward(
                Flat(_coefficients),
                PseudoCount + (process == _mortality ? 0 : DetectionPseudoCount),
                RespectWalls
            );
        if (!double.IsFinite(total))
            return double.NegativeInfinity;
        total += NeverSeenForward();
        NeverSeenBackward();
        Array.Clear(_byCoefficient);
        foreach (ProcessState process in _processes)
            process.Backward(Flat(_byCoefficient));
        double check = total;
        for (int k = 0; k < gradient.Length; k++)
            check += gradient[k] += _model.Basis.Dot(k, _byCoefficient);
        return double.IsFinite(check) ? total : double.NegativeInfinity;
    }

    /// <summary>The log likelihood of one animal with each history.</summary>
    public double[] Pointwise(double[] theta)
    {
        double[][] logChances = LogChancesOfEvents(theta);
        NeverSeenForward();
        return Array.ConvertAll(_model.Histories, history =>
        {
            double total = _model.OpenCell(history) is int open ? Math.Log(Flat(_neverSeen)[open]) : 0;
            int cell = _model.Strata[history.Stratum].FirstCell;
            foreach (int code in history.Events)
                total += logChances[code][cell++];
            return total;
        });
    }

    /// <summary>For each event and cell, the log chance that an animal alive at the cell's start meets that event.</summary>
    public double[][] LogChancesOfEvents(double[] theta)
    {
        _model.Basis.Multiply(theta, _coefficients);
        foreach (ProcessState process in _processes)
            process.Forward(Flat(_coefficients), 0, respectWalls: false);
        return [.. Enumerable.Range(0, _model.EventCounts.Length).Select(LogChanceByCell)];
    }

    private double[] LogChanceByCell(int code)
    {
        var logs = new double[_mortality.RowOfCell.Length];
        if (Outcomes(code).Length == 0)
            Array.Fill(logs, double.NegativeInfinity);
        foreach ((ProcessState process, int outcome) in Outcomes(code))
        {
            for (int cell = 0; cell < logs.Length; cell++)
                logs[cell] += Math.Log(process.Chances(outcome)[process.RowOfCell[cell]]);
        }
        return logs;
    }

    /// <summary>What an event of <see cref="History.Events"/> says has happened. A cause never recovered has no event.</summary>
    private (ProcessState Process, int Outcome)[] Outcomes(int code) =>
        code < 2 ? [(_mortality, _mortality.None), (_recapture, code == 0 ? 1 : 0)]
        : _recovery[code - 2] is ProcessState recovery ? [(_mortality, code - 2), (recovery, 0)]
        : [];

    private double NeverSeenForward()
    {
        Span<double> never = Flat(_neverSeen),
            survival = _mortality.Chances(_mortality.None),
            missed = _recapture.Chances(1);
        int[] mortalityRows = _mortality.RowOfCell,
            recaptureRows = _recapture.RowOfCell;
        never.Clear();
        for (int k = 0; k < _recovery.Length; k++)
        {
            Span<double> dying = _mortality.Chances(k),
                unreported = _recovery[k] is ProcessState recovery ? recovery.Chances(1) : default;
            int[]? rows = _recovery[k]?.RowOfCell;
            for (int cell = 0; cell < mortalityRows.Length; cell++)
                never[cell] += dying[mortalityRows[cell]] * (rows is null ? 1 : unreported[rows[cell]]);
        }
        foreach ((int first, int cells) in _model.Strata)
        {
            double later = 1;
            for (int cell = first + cells - 1; cell >= first; cell--)
                later = never[cell] += survival[mortalityRows[cell]] * missed[recaptureRows[cell]] * later;
        }
        Lanes total = default;
        for (int i = 0; i < _neverSeen.Length; i++)
        {
            Lanes chance = Vector.ConditionalSelect(
                Vector.GreaterThan(_lastSeen[i], Lanes.Zero),
                _neverSeen[i],
                Lanes.One
            );
            total += _lastSeen[i] * Log(chance);
            _byNeverSeen[i] = _lastSeen[i] / chance;
        }
        return Vector.Sum(total);
    }

    private void NeverSeenBackward()
    {
        Span<double> never = Flat(_neverSeen),
            byNever = Flat(_byNeverSeen);
        Span<double> survival = _mortality.Chances(_mortality.None),
            bySurvival = _mortality.ByChance(_mortality.None);
        Span<double> missed = _recapture.Chances(1),
            byMissed = _recapture.ByChance(1);
        int[] mortalityRows = _mortality.RowOfCell,
            recaptureRows = _recapture.RowOfCell;
        foreach ((int first, int cells) in _model.Strata)
        {
            double carried = 0;
            for (int cell = first; cell < first + cells; cell++)
            {
                (int m, int p) = (mortalityRows[cell], recaptureRows[cell]);
                double weight = byNever[cell] += carried,
                    later = cell + 1 < first + cells ? never[cell + 1] : 1;
                bySurvival[m] += weight * missed[p] * later;
                byMissed[p] += weight * survival[m] * later;
                carried = weight * survival[m] * missed[p];
            }
        }
        for (int k = 0; k < _recovery.Length; k++)
        {
            Span<double> dying = _mortality.Chances(k),
                byDying = _mortality.ByChance(k);
            if (_recovery[k] is not ProcessState recovery)
            {
                for (int cell = 0; cell < mortalityRows.Length; cell++)
                    byDying[mortalityRows[cell]] += byNever[cell];
                continue;
            }
            Span<double> unreported = recovery.Chances(1),
                byUnreported = recovery.ByChance(1);
            for (int cell = 0; cell < mortalityRows.Length; cell++)
            {
                byDying[mortalityRows[cell]] += byNever[cell] * unreported[recovery.RowOfCell[cell]];
                byUnreported[recovery.RowOfCell[cell]] += byNever[cell] * dying[mortalityRows[cell]];
            }
        }
    }
}
