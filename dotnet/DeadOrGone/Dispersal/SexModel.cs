using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal;

/// <summary>A vector of records on their way through the likelihood.</summary>
internal struct Records
{
    public Lanes Entry, Exit, Risk;

    /// <summary>Gathered: the gradient in each record's log risk.</summary>
    public Lanes ByLogRisk;

    /// <summary>Set by each exit: the chance that the departure was a leaving.</summary>
    public Lanes Left;
}

/// <summary>
/// The likelihood's terms for one sex of one group. Each method returns a log term and gathers the gradient of
/// weight × that term; a mixture calls twice, first with weight 0 to learn its shares.
/// </summary>
internal sealed class SexModel
{
    private const int Probabilities = (int)Label.Always / 2;
    private readonly DispersalSettings _settings;
    private readonly SexSlots _slots;
    private readonly Hazard _hazard;
    private readonly LeavingAge?[] _leaving;
    private readonly Arrivals? _arrivals;
    private readonly double[] _labels = new double[(int)Label.Never + 1];
    private readonly Lanes[] _byLogLabel = new Lanes[(int)Label.Never + 1];
    private readonly Lanes[] _nodeTerms = new Lanes[2 * Quadrature.SingularStart.Nodes.Length];
    private double _logShare, _lowestRisk;
    private Lanes _byLogShare;
    private bool _arrivalsPrepared;

    public SexModel(DispersalSettings settings, SexSlots slots)
    {
        (_settings, _slots, _hazard) = (settings, slots, new Hazard(settings.Hazard));
        _leaving = [null, slots.Natal < 0 ? null : new(slots.Natal), slots.Secondary < 0 ? null : new(slots.Secondary)];
        if (Natal is not null && !settings.Published) _arrivals = new Arrivals(settings, _hazard, Natal);
        _labels[(int)Label.Always] = 1;
    }

    /// <summary>The gathered gradient in the log of this sex's share.</summary>
    public double ByLogShare => Vector.Sum(_byLogShare);

    private LeavingAge? Natal => _leaving[(int)Leaving.Natal];

    /// <summary>Takes new parameters and clears the gradient. False if they cannot be evaluated.</summary>
    public bool Assign(ReadOnlySpan<double> theta, double share, double lowestRisk)
    {
        _hazard.Assign(theta[_slots.Hazard..]);
        for (int p = 0; p < Probabilities; p++)
        {
            if (_slots.Probabilities[p] is >= 0 and int slot) (_labels[2 * p], _labels[2 * p + 1]) = (theta[slot], 1 - theta[slot]);
        }
        Array.Clear(_byLogLabel);
        (_logShare, _lowestRisk, _byLogShare, _arrivalsPrepared) = (Math.Log(share), lowestRisk, default, false);
        foreach (LeavingAge? leaving in _leaving)
        {
            if (leaving?.Assign(theta) == false) return false;
        }
        return true;
    }

    public void AddGradientTo(Span<double> gradient)
    {
        if (_arrivalsPrepared) _arrivals!.Finish();
        _hazard.AddGradientTo(gradient[_slots.Hazard..]);
        foreach (LeavingAge? leaving in _leaving) leaving?.AddGradientTo(gradient);
        for (int p = 0; p < Probabilities; p++)
        {
            if (_slots.Probabilities[p] is >= 0 and int slot)
                gradient[slot] += Vector.Sum(_byLogLabel[2 * p]) / _labels[2 * p] - Vector.Sum(_byLogLabel[2 * p + 1]) / _labels[2 * p + 1];
        }
    }

    public Lanes Evaluate(Branch branch, ref Records records, Lanes weight)
    {
        Lanes total = branch.Entry is EntryForm entry ? Entry(entry, ref records, weight) : default;
        if (branch.Exit is not ExitForm exit) return total;
        return total + (exit.Census == Census.None
            ? Exit(exit.AtRisk, exit.Ending, records.Exit - All(_settings.StartAge), records.Exit - All(_settings.MinDispersalAge), ref records, weight)
            : ExitWithinCensus(exit, ref records, weight));
    }

    private Lanes Entry(EntryForm form, ref Records records, Lanes weight)
    {
        Lanes total = default, u = records.Entry - All(_settings.MinDispersalAge);
        if (form.CountsSex)
        {
            total = All(_logShare);
            _byLogShare += weight;
        }
        // The exact arrival density holds S(e), which cancels the division by it.
        if (form.Survived && !(form.Arrived && _arrivals is not null))
        {
            Lanes cumulative = records.Risk * _hazard.Evaluate(records.Entry - All(_settings.StartAge)).Cumulative;
            total += cumulative;
            _hazard.Gather(default, weight * records.Risk);
            records.ByLogRisk += weight * cumulative;
        }
        if (_leaving[(int)form.Stayed] is LeavingAge leaving)
        {
            leaving.Gamma.Evaluate(u);
            total -= leaving.Gamma.LogTail;
            leaving.GatherLogTail(-weight);
        }
        return form.Arrived ? total + Arrival(u, ref records, weight) : total;
    }

    private Lanes Arrival(Lanes u, ref Records records, Lanes weight)
    {
        Lanes logDensity = Natal!.Gamma.LogDensity(u, Vector.Log(u));
        Natal.GatherLogDensity(weight);
        if (_arrivals is null) return logDensity;
        if (!_arrivalsPrepared) _arrivals.Prepare(_lowestRisk);
        _arrivalsPrepared = true;
        Lanes logMass = _arrivals.LogMass(records.Risk, -weight, out Lanes byLogRisk);
        records.ByLogRisk += byLogRisk;
        return logDensity - logMass;
    }

    /// <summary>log of S Ḡ × ending, at t past the start age and u past the minimum dispersal age.</summary>
    private Lanes Exit(Leaving atRisk, Ending? ending, Lanes t, Lanes u, ref Records records, Lanes weight)
    {
        (Lanes rate, Lanes cumulative) = _hazard.Evaluate(t);
        LeavingAge? leaving = _leaving[(int)atRisk];
        leaving?.Gamma.Evaluate(u);
        Lanes total = (leaving?.Gamma.LogTail ?? default) - records.Risk * cumulative;
        Lanes byRate = default, died = default, left = default;
        records.Left = default;
        if (ending is Ending end)
        {
            Lanes perRate = records.Risk * (_labels[(int)end.Found] * _labels[(int)end.DeathFlag]);
            Lanes leave = leaving is null ? default : leaving.Gamma.Hazard * (_labels[(int)end.Confirmed] * _labels[(int)end.LeaveFlag]);
            if (end.PriorWeighted)
            {
                Lanes prior = PublishedWeight.At(t, u);
                (perRate, leave) = (perRate * (Lanes.One - prior), leave * prior);
            }
            Lanes either = MulAdd(perRate, rate, leave), perEither = Lanes.One / either;
            total += Vector.Log(either);
            records.Left = leave * perEither;
            byRate = weight * perEither * perRate;
            (died, left) = (byRate * rate, weight * records.Left);
            _byLogLabel[(int)end.Found] += died;
            _byLogLabel[(int)end.DeathFlag] += died;
            _byLogLabel[(int)end.Confirmed] += left;
            _byLogLabel[(int)end.LeaveFlag] += left;
        }
        _hazard.Gather(byRate, -weight * records.Risk);
        records.ByLogRisk += died - weight * records.Risk * cumulative;
        // log h = log g − log Ḡ
        leaving?.GatherLogTail(weight - left);
        leaving?.GatherLogDensity(left);
        return total;
    }

    private Lanes ExitWithinCensus(ExitForm form, ref Records records, Lanes weight)
    {
        int nodes = VisitCensusNodes(form, ref records, default, null, out _);
        Lanes peak = _nodeTerms[0], sum = default;
        foreach (Lanes term in _nodeTerms.AsSpan(0, nodes)) peak = Vector.MaxNative(peak, term);
        foreach (Lanes term in _nodeTerms.AsSpan(0, nodes)) sum += Exp(term - peak);
        Lanes total = peak + Vector.Log(sum);
        VisitCensusNodes(form, ref records, weight, total, out Lanes left);
        records.Left = left;
        return total;
    }

    /// <summary>Evaluates the exit at each node of the interval: to store its log term, or given their log total, to gather.</summary>
    private int VisitCensusNodes(ExitForm form, ref Records records, Lanes weight, Lanes? logTotal, out Lanes left)
    {
        Quadrature rule = form.Census == Census.Smooth ? Quadrature.Smooth : Quadrature.SingularStart;
        Lanes t = records.Exit - All(_settings.StartAge), u = records.Exit - All(_settings.MinDispersalAge);
        Lanes young = form.Census == Census.AcrossMinDispersalAge ? -u : default;
        int count = 0;
        left = default;
        // Nobody leaves before the minimum age, so an interval across it is two integrals.
        bool diesYoung = form.Census == Census.AcrossMinDispersalAge && form.Ending!.Value.CanDie;
        for (int part = diesYoung ? 0 : 1; part < 2; part++)
        {
            Lanes width = part == 0 ? young : All(_settings.CensusInterval) - young, logWidth = Vector.Log(width);
            Lanes fromT = part == 0 ? t : t + young, fromU = Vector.MaxNative(u, Lanes.Zero);
            for (int k = 0; k < rule.Nodes.Length; k++, count++)
            {
                Lanes share = logTotal is Lanes total ? Exp(_nodeTerms[count] - total) : default, offset = width * rule.Nodes[k];
                _nodeTerms[count] = logWidth + All(rule.LogWeights[k])
                    + Exit(part == 0 ? Leaving.None : form.AtRisk, form.Ending, fromT + offset, fromU + offset, ref records, weight * share);
                left += share * records.Left;
            }
        }
        return count;
    }
}
