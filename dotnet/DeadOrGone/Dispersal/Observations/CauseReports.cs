using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Observations;

/// <summary>Where the reporting rates that all sexes and groups share are in θ. One that is not estimated is at −1.</summary>
/// <param name="Reported">For each of <see cref="LifeSettings.Causes"/>.</param>
public sealed record ReportSlots(int Identified, int[] Reported)
{
    public static ReportSlots Add(LifeSettings settings, IEnumerable<Report> reports, Func<IEnumerable<Parameter>, int> add) =>
        new(
            reports.Any(report => report.Cause == Report.Unidentified) ? add([Parameter.Probability("identified")]) : -1,
            Array.ConvertAll(settings.Causes(), cause =>
                cause?.Reported is double.NaN ? add([Parameter.Probability(cause.Qualified("reported"))]) : -1
            )
        );
}

/// <summary>
/// The rate of deaths that are recorded as a <see cref="Report"/> says. With ρₖ the chance that a death of cause k is
/// confirmed and η that its cause is then identified, it is η ρₖ μₖ, (1 − η) Σ ρₖ μₖ, or Σ (1 − ρₖ) μₖ for one that is
/// missed. An instance serves one thread.
/// </summary>
internal sealed class CauseReports
{
    private const int Young = 0,
        Old = 1,
        OldMarked = 2,
        Identified = 3,
        FirstCause = 4;
    private readonly Mortality _mortality;
    private readonly LinearPredictor? _finding;
    private readonly double _oldAfter;

    /// <summary>Each rate's place in θ, its value, and the gradient in its logit. A cause without one of its own has NaN.</summary>
    private readonly int[] _slots;
    private readonly double[] _rates;
    private readonly Lanes[] _byLogits;

    /// <param name="found">From <see cref="AddSlots"/>.</param>
    /// <param name="finding">Multiplies each animal's odds that a death is found, where its cause has no rate of its own.</param>
    public CauseReports(LifeSettings settings, int[] found, ReportSlots shared, Mortality mortality, LinearPredictor? finding)
    {
        (_mortality, _finding, _slots) = (mortality, finding, [.. found, shared.Identified, .. shared.Reported]);
        _oldAfter = double.IsFinite(settings.MinDispersalAge) ? settings.MinDispersalAge - settings.StartAge : -1;
        _rates = [1, 1, 1, 1, .. settings.Causes().Select(cause => cause?.Reported ?? double.NaN)];
        _byLogits = new Lanes[_rates.Length];
    }

    /// <summary>A cause whose deaths count double. The likelihood then rises by the chance that a record was one.</summary>
    public int Doubled { get; set; } = -1;

    /// <summary>Adds one sex's chances that a death is found to θ. Where no animal is missing, that chance is 1.</summary>
    public static int[] AddSlots(IEnumerable<Report> reports, Func<IEnumerable<Parameter>, int> add)
    {
        Report[] missed = [.. reports.Where(report => report.IsMissed)];
        int AddIf(string name, Predicate<Report> needs) => Array.Exists(missed, needs) ? add([Parameter.Probability(name)]) : -1;
        return
        [
            AddIf("foundYoung", report => report.MayBeYoung),
            AddIf("found", report => report is { MayBeOld: true, Rate: Label.NotFound }),
            AddIf("foundMarked", report => report is { MayBeOld: true, Rate: Label.NotFoundMarked }),
        ];
    }

    /// <summary>Takes new parameters and clears the gradient.</summary>
    public void Assign(ReadOnlySpan<double> theta)
    {
        for (int k = 0; k < _slots.Length; k++)
            (_rates[k], _byLogits[k]) = (_slots[k] < 0 ? _rates[k] : theta[_slots[k]], default);
    }

    /// <summary>The rate at one vector of the ages that the life last evaluated.</summary>
    public Lanes At(in Report report, Ages ages, int at)
    {
        Lanes found = Found(report, ages, at),
            sum = default;
        foreach (CauseHazard hazard in _mortality.Hazards)
        {
            int cause = hazard.Index;
            if (report.Cause < 0 || report.Cause == cause)
                sum += (cause == Doubled ? 2 : 1) * Chance(report, RateOf(cause, found)) * _mortality.DyingOf(cause)[at];
        }
        return OfIdentifying(report) * sum;
    }

    /// <summary>Gathers the gradient of weight × that, here and in the life's causes.</summary>
    public void Gather(in Report report, Ages ages, int at, Lanes weight)
    {
        Lanes found = Found(report, ages, at),
            byFoundLogit = default,
            byLog = default;
        weight *= OfIdentifying(report);
        foreach (CauseHazard hazard in _mortality.Hazards)
        {
            int cause = hazard.Index;
            if (report.Cause >= 0 && report.Cause != cause)
                continue;
            Lanes rate = RateOf(cause, found),
                byDying = weight * Chance(report, rate),
                own = byDying * _mortality.DyingOf(cause)[at],
                byLogit = report.Rate == Label.Always ? default : own * (report.IsMissed ? -rate : Lanes.One - rate);
            _mortality.ByDyingOf(cause)[at] += byDying;
            byLog += own;
            if (double.IsNaN(_rates[FirstCause + cause]))
                byFoundLogit += byLogit;
            else
                _byLogits[FirstCause + cause] += byLogit;
        }
        if (report.Cause != Report.Unseen)
            _byLogits[Identified] += byLog * ((report.Cause < 0 ? 0 : 1) - _rates[Identified]);
        Lanes ofOld = Vector.ConditionalSelect(IsOld(ages, at), byFoundLogit, Lanes.Zero);
        _byLogits[OldPlace(report)] += ofOld;
        _byLogits[Young] += byFoundLogit - ofOld;
        _finding?.Gradient[ages.Rows[at]] += byFoundLogit;
    }

    public void AddGradientTo(Span<double> gradient)
    {
        for (int k = 0; k < _slots.Length; k++)
        {
            if (_slots[k] >= 0)
                gradient[_slots[k]] += Vector.Sum(_byLogits[k]) / (_rates[k] * (1 - _rates[k]));
        }
    }

    private static int OldPlace(in Report report) => report.Rate is Label.FoundMarked or Label.NotFoundMarked ? OldMarked : Old;

    private static Lanes Chance(in Report report, Lanes rate) =>
        report.Rate == Label.Always ? Lanes.One
        : report.IsMissed ? Lanes.One - rate
        : rate;

    private double OfIdentifying(in Report report) =>
        report.Cause switch
        {
            Report.Unseen => 1,
            Report.Unidentified => 1 - _rates[Identified],
            _ => _rates[Identified],
        };

    private Lanes RateOf(int cause, Lanes found) =>
        double.IsNaN(_rates[FirstCause + cause]) ? found : All(_rates[FirstCause + cause]);

    private LaneMask IsOld(Ages ages, int at) => Vector.GreaterThan(ages.T[at], All(_oldAfter));

    /// <summary>The chance that a death is found, for the causes that have none of their own.</summary>
    private Lanes Found(in Report report, Ages ages, int at)
    {
        Lanes found = Vector.ConditionalSelect(IsOld(ages, at), All(_rates[OldPlace(report)]), All(_rates[Young]));
        if (_finding is null)
            return found;
        Lanes raised = found * _finding.Factors[ages.Rows[at]];
        return raised / (raised + Lanes.One - found);
    }
}
