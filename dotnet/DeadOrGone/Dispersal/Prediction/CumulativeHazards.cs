using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Prediction;

/// <summary>The first draw's cumulative hazard of death and its inverse: of one animal, or one for each value.</summary>
public static class CumulativeHazards
{
    private const int Halvings = 60;
    private const int ValuesPerPass = 256;

    /// <param name="t">Ages past the start age.</param>
    public static double[] At(LifeDescription description, double[] t, RunControl control) =>
        InPasses(description, t, control, (hazard, ages) =>
        {
            hazard.Evaluate(ages);
            return hazard.Cumulative;
        });

    /// <summary>The ages past the start age at which it reaches each target.</summary>
    public static double[] Inverse(LifeDescription description, double[] targets, RunControl control) =>
        InPasses(description, targets, control, (hazard, own) =>
            Bisect(hazard, own, description.Settings.Hazard.TimeScale)
        );

    /// <summary>Bisects the log of the age, so that the unit of age does not matter.</summary>
    private static Lanes[] Bisect(PathHazard hazard, Lanes[] targets, double timeScale)
    {
        Lanes[] logAges = Array.ConvertAll(targets, _ => All(Math.Log(timeScale))),
            trial = new Lanes[targets.Length];
        double step = 32;
        for (int halving = 0; halving < Halvings; halving++, step /= 2)
        {
            for (int i = 0; i < trial.Length; i++)
                trial[i] = Exp(logAges[i]);
            hazard.Evaluate(trial);
            for (int i = 0; i < trial.Length; i++)
                logAges[i] += Vector.ConditionalSelect(
                    Vector.LessThan(hazard.Cumulative[i], targets[i]),
                    All(step),
                    All(-step)
                );
        }
        return trial;
    }

    private static double[] InPasses(
        LifeDescription description,
        double[] values,
        RunControl control,
        Func<PathHazard, Lanes[], Lanes[]> convert
    )
    {
        var life = new FittedLife(description);
        life.SetDraw(0);
        life.SetAnimal(0);
        bool alongLanes = description.Weights.Length > 1;
        double[] results = new double[values.Length];
        for (int first = 0; first < values.Length; first += ValuesPerPass)
        {
            control.ThrowIfCancelled();
            int count = Math.Min(ValuesPerPass, values.Length - first);
            if (alongLanes)
                life.SetRows(life.AlongLanes(first, count));
            var hazard = new PathHazard(life, life.Dying, count, alongLanes);
            Flat(convert(hazard, Pack(values.AsSpan(first, count))))[..count].CopyTo(results.AsSpan(first));
        }
        return results;
    }
}
