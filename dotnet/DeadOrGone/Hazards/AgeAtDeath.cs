using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Hazards;

public static class AgeAtDeath
{
    private const int Halvings = 64;

    /// <summary>The ages at which the cumulative hazard reaches each target: for exponential targets, ages at death.</summary>
    public static double[] At(Hazard hazard, double[] targets, RunControl control)
    {
        double[] padded = Pad(targets), ages = new double[padded.Length];
        for (int i = 0; i < padded.Length; i += Lanes.Count)
        {
            control.ThrowIfCancelled();
            Lanes target = new(padded, i), low = default, high = All(hazard.Form.TimeScale);
            for (int doubling = 0; doubling < Halvings; doubling++)
            {
                var tooYoung = Vector.LessThan(hazard.Evaluate(high).Cumulative, target);
                if (!Vector.AnyWhereAllBitsSet(tooYoung)) break;
                high = Vector.ConditionalSelect(tooYoung, 2 * high, high);
            }
            for (int halving = 0; halving < Halvings; halving++)
            {
                Lanes middle = 0.5 * (low + high);
                var tooYoung = Vector.LessThan(hazard.Evaluate(middle).Cumulative, target);
                (low, high) = (Vector.ConditionalSelect(tooYoung, middle, low), Vector.ConditionalSelect(tooYoung, high, middle));
            }
            high.CopyTo(ages, i);
        }
        return ages[..targets.Length];
    }
}
