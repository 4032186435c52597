using DeadOrGone.Dispersal.Lives;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Prediction;

public enum Curve
{
    Mortality,
    Survival,
    Density,
    IntervalSurvival,

    /// <summary>The density of the age at the description's move.</summary>
    Dispersal,

    /// <summary>The chance of being alive and not having made that move.</summary>
    Presence,

    /// <summary>The cumulative hazard of death. That of a cohort is the one at home.</summary>
    Cumulative,
    CumulativeLeaving,
    Expectancy,

    /// <summary>Four blocks of values: life expectancy, entropy, equality and the Gini coefficient.</summary>
    Lifespan,
}

/// <summary>Curves over age, composed from a life's hazards of dying and of leaving.</summary>
public sealed class Curves(LifeDescription description, RunControl control)
{
    private readonly FittedLife _life = new(description);

    /// <summary>Keeps one component of the hazard in <see cref="Curve.Mortality"/>.</summary>
    public int? Component { get; init; }

    /// <summary>Keeps one cause's part of <see cref="Curve.Mortality"/>, while all causes still act on a cohort.</summary>
    public int? Cause { get; init; }

    /// <summary>The span of age for <see cref="Curve.IntervalSurvival"/>.</summary>
    public double Width { get; init; }

    /// <summary>For each age, the curve's mean over the animals at each draw.</summary>
    public double[][] Evaluate(Curve curve, double[] ages)
    {
        double[] t = Array.ConvertAll(ages, age => age - description.Settings.StartAge);
        Action<double[]> fill = curve switch
        {
            Curve.Mortality => Mortality(t),
            Curve.Survival => Exponentiated(LogSurvival(t)),
            Curve.Density => Exponentiated(
                Joined(LogSurvival(t), Mortality(t), t, (log, rate) => log + Math.Log(rate))
            ),
            Curve.IntervalSurvival => Exponentiated(
                Joined(LogSurvival([.. t.Select(age => age + Width)]), LogSurvival(t), t, (end, start) => end - start)
            ),
            Curve.Dispersal => Exponentiated(Read(new(description.Move), t, (rate, sum) => Log(rate) - sum)),
            Curve.Presence => Exponentiated(LogPresence(t)),
            Curve.Cumulative => Read(_life.Dying, t, (_, sum) => sum),
            Curve.CumulativeLeaving => Read(new(description.Move), t, (_, sum) => sum),
            _ => Lifespans(t),
        };
        int count = curve == Curve.Lifespan ? 4 * t.Length : t.Length;
        return curve is Curve.IntervalSurvival or Curve.Expectancy or Curve.Lifespan && description.Weights.Length > 1
            ? MeansOverTheLiving(count, fill, t)
            : new AnimalMeans(_life).Of(count, fill, control);
    }

    /// <summary>A value v that is given life at t has the mean Σ S(t) v / Σ S(t), since frail animals die first.</summary>
    private double[][] MeansOverTheLiving(int count, Action<double[]> fill, double[] t)
    {
        Action<double[]> logSurvival = LogSurvival(t);
        double[] own = new double[count],
            logs = new double[t.Length];
        void Fill(double[] values)
        {
            fill(own);
            logSurvival(logs);
            for (int i = 0; i < t.Length; i++)
                values[count + i] = Math.Exp(Math.Max(logs[i], -600));
            for (int i = 0; i < count; i++)
                values[i] = own[i] * values[count + i % t.Length];
        }
        double[][] sums = new AnimalMeans(_life).Of(count + t.Length, Fill, control);
        return [.. sums[..count].Select((row, i) => row.Zip(sums[count + i % t.Length], (v, s) => v / s).ToArray())];
    }

    private static Action<double[]> Exponentiated(Action<double[]> logs)
    {
        Lanes[]? packed = null;
        return values =>
        {
            logs(values);
            values.CopyTo(Flat(packed ??= Pack(values)));
            for (int i = 0; i < packed.Length; i++)
                packed[i] = ExpAbove(packed[i], -700);
            Flat(packed)[..values.Length].CopyTo(values);
        };
    }

    private static Action<double[]> Joined(
        Action<double[]> first,
        Action<double[]> second,
        double[] t,
        Func<double, double, double> join
    )
    {
        double[] others = new double[t.Length];
        return values =>
        {
            first(values);
            second(others);
            for (int i = 0; i < others.Length; i++)
                values[i] = join(values[i], others[i]);
        };
    }

    /// <param name="of">A function of the hazard and its integral.</param>
    private Action<double[]> Read(Stage stage, double[] t, Func<Lanes, Lanes, Lanes> of)
    {
        var hazard = new PathHazard(_life, stage, t.Length);
        (Lanes[] packed, Lanes[] results) = (Pack(t), Pack(t));
        return values =>
        {
            hazard.Evaluate(packed);
            for (int i = 0; i < results.Length; i++)
                results[i] = of(hazard.Rate[i], hazard.Cumulative[i]);
            Flat(results)[..t.Length].CopyTo(values);
        };
    }

    private Action<double[]> LogSurvival(double[] t)
    {
        if (!_life.IsMixed)
            return Read(_life.Dying, t, (_, sum) => -sum);
        var cohort = new Cohort(_life, t);
        return values =>
        {
            cohort.Walk();
            for (int i = 0; i < t.Length; i++)
                values[i] = cohort.States[i].LogSurvival;
        };
    }

    private Action<double[]> LogPresence(double[] t)
    {
        Action<double[]> dying = Read(_life.Dying, t, (_, sum) => sum),
            leaving = Read(new(description.Move), [.. t, 0], (_, sum) => sum);
        double[] left = new double[t.Length + 1];
        return values =>
        {
            dying(values);
            leaving(left);
            for (int i = 0; i < t.Length; i++)
                values[i] = -values[i] - (left[i] - left[^1]);
        };
    }

    /// <summary>A cohort's hazard is the mean of those at home and away, over the living.</summary>
    private Action<double[]> Mortality(double[] t)
    {
        Action<double[]> atPlace = Read(_life.Dying, t, (rate, _) => rate),
            away = Read(new(Leaving.None, Away: true), t, (rate, _) => rate);
        Cohort? cohort = _life.IsMixed ? new(_life, t) : null;
        double[] ratesAway = new double[t.Length];
        return values =>
        {
            cohort?.Walk();
            _life.Life.Mortality.Component = Component;
            _life.KeepOnly(Cause);
            atPlace(values);
            if (cohort is not null)
                away(ratesAway);
            _life.Life.Mortality.Component = null;
            _life.KeepOnly(null);
            for (int i = 0; cohort is not null && i < t.Length; i++)
                values[i] = cohort.States[i].Home * values[i] + cohort.States[i].Away * ratesAway[i];
        };
    }

    /// <summary>e = ∫ S, H = −∫ S log S / e, equality = −log H, and Gini = 1 − ∫ S² / e.</summary>
    private Action<double[]> Lifespans(double[] t)
    {
        var cohort = new Cohort(_life, t);
        return values =>
        {
            cohort.WalkToTheEnd();
            for (int i = 0; i < t.Length; i++)
            {
                Areas areas = cohort.Remaining[i];
                values[i] = areas.Plain;
                if (values.Length == t.Length)
                    continue;
                values[t.Length + i] = -areas.TimesLog / areas.Plain;
                values[2 * t.Length + i] = -Math.Log(values[t.Length + i]);
                values[3 * t.Length + i] = 1 - areas.Squared / areas.Plain;
            }
        };
    }
}
