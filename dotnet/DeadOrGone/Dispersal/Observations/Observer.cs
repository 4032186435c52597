using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Observations;

/// <summary>What is known of a reading at one vector of ages.</summary>
internal struct ReadingValue
{
    /// <summary>The log factor.</summary>
    public Lanes Log;

    /// <summary>What that was before <see cref="EarlierArrivals"/> replaced it.</summary>
    public Lanes LogBeforeArrivals;

    /// <summary>The rate of the deaths that the ending may be.</summary>
    public Lanes Dying;

    /// <summary>The log factor's derivatives in the rates of dying and of leaving.</summary>
    public Lanes ByDying,
        ByLeaving;

    /// <summary>The total's derivative in the log factor, which the caller adds up between the two passes.</summary>
    public Lanes Weight;
}

/// <summary>Turns one life's curves into readings, and the readings' weights back into that life's adjoints.</summary>
/// <param name="finding">Multiplies each animal's odds that its death is found.</param>
internal sealed class Observer(Life life, Labels labels, LinearPredictor? finding, CauseReports? reports)
{
    /// <summary>
    /// The most that conditioning on entry may add to a log factor. Far out, where hazards saturate and rounding swamps
    /// them, it would cancel the exit's share and leave a false peak.
    /// </summary>
    public const double LargestGain = 1e10;
    private readonly Scratch<ReadingValue> _values = new();
    private readonly Scratch<LifeValue> _adjoints = new();

    public Life Life => life;

    public Labels Labels => labels;

    /// <summary>Null in a model without causes.</summary>
    public CauseReports? Reports => reports;

    public LinearPredictor? Finding => finding;

    /// <summary>The values from the last forward pass.</summary>
    public Span<ReadingValue> Values => _values.Span;

    /// <summary>Sets each reading's value. Returns the total of the sums that are plain products.</summary>
    public Lanes Forward(Readings readings)
    {
        life.Evaluate(readings.Ages);
        ReadOnlySpan<LifeValue> curves = life.Values;
        ReadOnlySpan<Readings.Point> points = readings.Points;
        Span<ReadingValue> values = _values.Reserve(curves.Length);
        Lanes total =
            readings.SexCounts == Lanes.Zero ? default : readings.SexCounts * labels.LogOfShare(readings.Share);
        for (int at = 0; at < values.Length; at++)
        {
            ref readonly Readings.Point point = ref points[at];
            ref readonly LifeValue curve = ref curves[at];
            ref ReadingValue value = ref values[at];
            Lanes log = point.Presence * curve.LogPresent;
            if (point.Departs)
            {
                Lanes onDeath = All(labels[point.Ending.Found] * labels[point.Ending.DeathFlag]),
                    onLeaving = All(labels[point.Ending.Confirmed] * labels[point.Ending.LeaveFlag]);
                if (finding is not null)
                    onDeath =
                        labels[point.Ending.DeathFlag]
                        * labels.Modified(point.Ending.Found, finding.Factors[readings.Ages.Rows[at]]);
                if (point.Ending.PriorWeighted)
                {
                    Lanes prior = readings.PriorOfLeaving[at];
                    (onDeath, onLeaving) = (onDeath - onDeath * prior, onLeaving * prior);
                }
                Lanes dying = point.Ending.Report is Report report ? reports!.At(report, readings.Ages, at) : curve.Dying,
                    either = MulAdd(onDeath, dying, onLeaving * curve.Leaving),
                    // A cause's hazard is 0 outside its ages, and such a node has no weight.
                    perEither = Lanes.One / Vector.MaxNative(either, All(1e-290));
                value.Dying = dying;
                value.ByDying = onDeath * perEither;
                value.ByLeaving = onLeaving * perEither;
                log += Log(either);
            }
            else
            {
                log = Vector.MinNative(All(LargestGain), point.Arrives ? log + curve.LogArriving : log);
                value.ByDying = value.ByLeaving = default;
            }
            value.Log = log;
            value.Weight = readings.Weights[at];
            if (point.IsPlain)
                total = MulAdd(value.Weight, log, total);
        }
        foreach (EarlierArrivals arrivals in readings.Arrivals)
            arrivals.Forward(values);
        return total;
    }

    /// <summary>Gathers the gradient, given each reading's weight.</summary>
    public void Backward(Readings readings)
    {
        ReadOnlySpan<LifeValue> curves = life.Values;
        ReadOnlySpan<Readings.Point> points = readings.Points;
        foreach (EarlierArrivals arrivals in readings.Arrivals)
            arrivals.Backward(_values.Span);
        ReadOnlySpan<ReadingValue> values = _values.Span;
        Span<LifeValue> adjoints = _adjoints.Reserve(curves.Length);
        labels.Gather(readings.Share, readings.SexCounts);
        Lanes died = default,
            left = default;
        for (int at = 0; at < values.Length; at++)
        {
            ref readonly Readings.Point point = ref points[at];
            ref LifeValue adjoint = ref adjoints[at];
            Lanes weight = values[at].Weight,
                byDying = weight * values[at].ByDying,
                byLeaving = weight * values[at].ByLeaving;
            adjoint.LogPresent = point.Presence * weight;
            adjoint.Dying = byDying;
            adjoint.Leaving = byLeaving;
            adjoint.LogArriving = weight;
            if (!point.Departs)
                continue;
            if (point.Ending.Report is Report report)
            {
                reports!.Gather(report, readings.Ages, at, byDying);
                adjoint.Dying = default;
            }
            died = MulAdd(byDying, values[at].Dying, died);
            left = MulAdd(byLeaving, curves[at].Leaving, left);
            if (finding is not null && readings.Ages.Rows[at] is int row)
                finding.Gradient[row] += labels.GatherModified(
                    point.Ending.Found,
                    finding.Factors[row],
                    byDying * curves[at].Dying
                );
            if (!point.EndsReading)
                continue;
            if (finding is null)
                labels.Gather(point.Ending.Found, died);
            labels.Gather(point.Ending.DeathFlag, died);
            labels.Gather(point.Ending.Confirmed, left);
            labels.Gather(point.Ending.LeaveFlag, left);
            died = left = default;
        }
        life.Gather(readings.Ages, adjoints);
    }

    /// <summary>The chance that a reading's departure was a leaving.</summary>
    public Lanes Left(Reading reading, int vector) =>
        Values[reading.Point + vector].ByLeaving * life.Values[reading.Point + vector].Leaving;
}
