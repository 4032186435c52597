using DeadOrGone.Dispersal.Lives;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Prediction;

/// <summary>One of a life's hazards, of dying or of one move, along an animal's path of covariates.</summary>
internal sealed class PathHazard
{
    private readonly FittedLife _life;
    private readonly bool _isOfLeaving;
    private readonly double _leavingFrom;
    private readonly double[] _steps,
        _offsets;
    private readonly Ages[] _agesOfSegment;
    private readonly Lanes[] _rate,
        _cumulative,
        _atStep;
    private long _version;

    /// <param name="stage">With no leaving, the hazard is that of dying.</param>
    /// <param name="count">The number of ages in each call.</param>
    /// <param name="alongLanes">Each age is that of another animal.</param>
    public PathHazard(FittedLife life, Stage stage, int count, bool alongLanes = false)
    {
        Lanes[] Zeros() => new Lanes[Vectors(count)];
        Ages AgesOf(int row) => new([new AgeRun(stage, Zeros(), Zeros()) { Row = row, SharesRow = !alongLanes }]);
        LifeSettings settings = life.Description.Settings;
        (_life, _isOfLeaving, _steps) = (life, stage.Leaving != Leaving.None, life.Description.Steps);
        (_leavingFrom, _offsets) = (settings.MinDispersalAge - settings.StartAge, new double[_steps.Length + 1]);
        _agesOfSegment =
            _isOfLeaving && !life.Has(stage.Leaving) ? [] : [.. Enumerable.Range(0, _offsets.Length).Select(AgesOf)];
        (Rate, Cumulative, _rate, _cumulative, _atStep) = (Zeros(), Zeros(), Zeros(), Zeros(), Zeros());
    }

    /// <summary>At the ages last evaluated. It stays 0 for a move that the life lacks.</summary>
    public Lanes[] Rate { get; }

    /// <summary>Its integral: for dying from the start age, and for a move from the minimum dispersal age.</summary>
    public Lanes[] Cumulative { get; }

    /// <param name="t">Ages past the start age.</param>
    public void Evaluate(Lanes[] t)
    {
        if (_agesOfSegment.Length == 0)
            return;
        if (_steps.Length > 0 && _version != _life.Version)
            JoinSegments();
        Read(0, t, Rate, Cumulative);
        for (int k = 1; k < _offsets.Length; k++)
        {
            (double from, double to) = (_steps[k - 1], k < _steps.Length ? _steps[k] : double.PositiveInfinity);
            if (!AnyWithin(t, from, to))
                continue;
            Read(k, t, _rate, _cumulative);
            for (int i = 0; i < t.Length; i++)
            {
                var isPast = Vector.GreaterThanOrEqual(t[i], All(from));
                Rate[i] = Vector.ConditionalSelect(isPast, _rate[i], Rate[i]);
                Cumulative[i] = Vector.ConditionalSelect(isPast, _cumulative[i] + All(_offsets[k]), Cumulative[i]);
            }
        }
    }

    private static bool AnyWithin(Lanes[] t, double from, double to)
    {
        foreach (double age in Flat(t))
        {
            if (age >= from && age < to)
                return true;
        }
        return false;
    }

    /// <summary>Finds the offsets that make the cumulative hazard continuous at each step.</summary>
    private void JoinSegments()
    {
        _version = _life.Version;
        for (int k = 0; k < _steps.Length; k++)
        {
            Array.Fill(_atStep, All(_steps[k]));
            Read(k, _atStep, Rate, Cumulative);
            Read(k + 1, _atStep, _rate, _cumulative);
            _offsets[k + 1] = _offsets[k] + (Cumulative[0][0] - _cumulative[0][0]);
        }
    }

    private void Read(int segment, Lanes[] t, Lanes[] rate, Lanes[] cumulative)
    {
        Ages ages = _agesOfSegment[segment];
        if (_isOfLeaving)
            ReadLeaving(ages, t, rate, cumulative);
        else
            ReadDying(ages, t, rate, cumulative);
    }

    private void ReadDying(Ages ages, Lanes[] t, Lanes[] rate, Lanes[] cumulative)
    {
        // At the start age itself a life gives the proportion that dies at birth, and not a hazard.
        for (int i = 0; i < t.Length; i++)
            ages.T[i] = Vector.MaxNative(t[i], All(Ages.BeforeAnyDeath));
        _life.Life.Evaluate(ages);
        ReadOnlySpan<LifeValue> values = _life.Life.Values;
        for (int i = 0; i < t.Length; i++)
            (rate[i], cumulative[i]) = (values[i].Dying, -values[i].LogPresent);
    }

    /// <summary>The life is read before any death, so that presence is only not having left.</summary>
    private void ReadLeaving(Ages ages, Lanes[] t, Lanes[] rate, Lanes[] cumulative)
    {
        Lanes from = All(_leavingFrom),
            harmless = All(_life.Description.Settings.Hazard.TimeScale / 4);
        for (int i = 0; i < t.Length; i++)
        {
            ages.U[i] = Vector.ConditionalSelect(Vector.GreaterThan(t[i], from), t[i] - from, harmless);
            (ages.T[i], ages.LogU[i]) = (All(Ages.BeforeAnyDeath), Log(ages.U[i]));
        }
        _life.Life.Evaluate(ages);
        ReadOnlySpan<LifeValue> values = _life.Life.Values;
        for (int i = 0; i < t.Length; i++)
        {
            var atRisk = Vector.GreaterThan(t[i], from);
            rate[i] = Vector.ConditionalSelect(atRisk, values[i].Leaving, Lanes.Zero);
            cumulative[i] = Vector.ConditionalSelect(atRisk, -values[i].LogPresent, Lanes.Zero);
        }
    }
}
