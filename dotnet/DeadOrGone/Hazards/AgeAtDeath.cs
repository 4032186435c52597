using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Hazards;

public static class AgeAtDeath
{
    private const int Halvings = 60;
    private const int VectorsPerPass = 32;

    /// <summary>The ages at which the cumulative hazard reaches each target: for exponential targets, ages at death.</summary>
    public static double[] At(Hazard hazard, double[] cumulative, RunControl control)
    {
        Lanes[] ages =
        [
            .. Pack(cumulative)
                .Chunk(VectorsPerPass)
                .SelectMany(targets =>
                {
                    control.ThrowIfCancelled();
                    // Bisects the log of the age, so that the unit of age does not matter.
                    Lanes[] logAges = [.. targets.Select(_ => All(Math.Log(hazard.Form.TimeScale)))],
                        trial = new Lanes[targets.Length];
                    double step = 32;
                    for (int halving = 0; halving < Halvings; halving++, step /= 2)
                    {
                        for (int i = 0; i < trial.Length; i++)
                            trial[i] = Exp(logAges[i]);
                        ReadOnlySpan<HazardValue> values = hazard.Evaluate(trial);
                        for (int i = 0; i < trial.Length; i++)
                            logAges[i] += Vector.ConditionalSelect(
                                Vector.LessThan(values[i].Cumulative, targets[i]),
                                All(step),
                                All(-step)
                            );
                    }
                    return trial;
                }),
        ];
        return Flat(ages)[..cumulative.Length].ToArray();
    }
}
