using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Observations;

/// <summary>Adds readings up into rows' log likelihoods, and hands the rows' weights down to the readings.</summary>
/// <param name="observers">One for each sex of the group.</param>
internal sealed class Summation(Observer?[] observers)
{
    private readonly Scratch<Lanes> _shares = new();

    /// <summary>Adds the sum's log, times its power, to each row's.</summary>
    public void Add(Sum sum, Lanes[] weights, Span<Lanes> logs)
    {
        MixtureComponent[] components = sum.Components;
        int rows = weights.Length;
        Span<Lanes> shares = _shares.Reserve(components.Length * rows);
        for (int a = 0; a < components.Length; a++)
            LogOf(components[a], shares.Slice(a * rows, rows));
        for (int i = 0; i < rows; i++)
            logs[i] += Vector.MinNative(All(Observer.LargestGain), sum.Power * Normalise(shares[i..], rows));
        for (int a = 0; a < components.Length; a++)
            Weigh(components[a], sum.Power, weights, shares.Slice(a * rows, rows));
    }

    /// <summary>From the sum last added: the chance of being of this sex, and of that together with having left.</summary>
    public (Lanes Chance, Lanes Left) States(Sum sum, Sex sex, int vector)
    {
        int rows = _shares.Span.Length / sum.Components.Length;
        Lanes chance = default,
            left = default;
        for (int a = 0; a < sum.Components.Length; a++)
        {
            if (sum.Components[a].Sex != sex)
                continue;
            Lanes share = _shares.Span[a * rows + vector];
            chance += share;
            foreach (Reading reading in sum.Components[a].Readings)
                left += share * observers[(int)sex]!.Left(reading, vector);
        }
        return (chance, left);
    }

    /// <summary>From the sum last added: the chance that an animal of unknown origin is an immigrant.</summary>
    public Lanes Immigrant(Sum sum, int vector)
    {
        Lanes chance = default;
        for (int a = 0, rows = _shares.Span.Length / sum.Components.Length; a < sum.Components.Length; a++)
            chance += sum.Components[a].IsEarlier ? _shares.Span[a * rows + vector] : default;
        return chance;
    }

    /// <summary>Turns every stride-th log into its share of their sum, and returns the log of that sum.</summary>
    public static Lanes Normalise(Span<Lanes> logs, int stride)
    {
        if (logs.Length <= stride)
        {
            (Lanes only, logs[0]) = (logs[0], Lanes.One);
            return only;
        }
        Lanes peak = All(double.MinValue),
            total = default;
        for (int at = 0; at < logs.Length; at += stride)
            peak = Vector.MaxNative(peak, logs[at]);
        for (int at = 0; at < logs.Length; at += stride)
            total += logs[at] = ExpAbove(logs[at] - peak, -700);
        Lanes perTotal = Lanes.One / total;
        for (int at = 0; at < logs.Length; at += stride)
            logs[at] *= perTotal;
        return peak + Log(total);
    }

    private void LogOf(MixtureComponent component, Span<Lanes> logs)
    {
        Observer observer = observers[(int)component.Sex]!;
        Lanes share = component.Share == Label.Always ? default : All(observer.Labels.LogOfShare(component.Share));
        Lanes[]? known = component.LogWeight;
        for (int i = 0; i < logs.Length; i++)
            logs[i] = known is null ? share : share + known[i];
        foreach (Reading reading in component.Readings)
        {
            ReadOnlySpan<ReadingValue> values = observer.Values.Slice(reading.Point, logs.Length);
            for (int i = 0; i < logs.Length; i++)
                logs[i] += values[i].Log;
        }
    }

    private void Weigh(MixtureComponent component, double power, Lanes[] weights, ReadOnlySpan<Lanes> shares)
    {
        Observer observer = observers[(int)component.Sex]!;
        Span<ReadingValue> values = observer.Values;
        Lanes total = default;
        for (int i = 0; i < weights.Length; i++)
        {
            Lanes weight = power * weights[i] * shares[i];
            total += weight;
            foreach (Reading reading in component.Readings)
                values[reading.Point + i].Weight += weight;
        }
        observer.Labels.Gather(component.Share, total);
    }
}
