using System.Globalization;
using DeadOrGone.Sampling;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Hazards;

/// <summary>A constant hazard in each class of age. A class holds its lower bound, and not its upper one.</summary>
/// <param name="starts">The age at which each class starts. The hazard's age 0 is the first.</param>
public sealed class AgeClasses(double[] starts, double timeScale)
    : HazardTerm("classes", [.. starts.Select((_, k) => RateOf(starts, k, timeScale))])
{
    private readonly double[] _edges = [.. starts.Select(age => age - starts[0]), double.PositiveInfinity],
        _rates = new double[starts.Length];
    private readonly Lanes[] _gradient = new Lanes[starts.Length];

    public static HazardFamily Family { get; } =
        new("classes", "Age-class", form => new AgeClasses(form.ClassStarts, form.TimeScale)) { IsClosedForm = false };

    public override double[] Jumps => _edges.Length > 2 ? _edges[1..^1] : [];

    public override double Steepness => _rates[^1] / 2;

    public override bool Assign(ReadOnlySpan<double> theta)
    {
        theta[.._rates.Length].CopyTo(_rates);
        Array.Clear(_gradient);
        return true;
    }

    public override void Add(HazardAges ages, Span<HazardValue> sums, bool isFirst)
    {
        for (int i = 0; i < ages.T.Length; i++)
        {
            (Lanes t, (Lanes rate, Lanes cumulative)) = (ages.T[i], isFirst ? default : sums[i]);
            for (int k = 0; k < _rates.Length && !Vector.LessThanAll(t, All(_edges[k])); k++)
            {
                (Lanes inside, Lanes exposure) = Within(k, t);
                (rate, cumulative) = (rate + _rates[k] * inside, cumulative + _rates[k] * exposure);
            }
            sums[i] = new(rate, cumulative);
        }
    }

    public override void Gather(HazardAges ages, ReadOnlySpan<HazardValue> weights)
    {
        for (int i = 0; i < weights.Length; i++)
        {
            for (int k = 0; k < _rates.Length && !Vector.LessThanAll(ages.T[i], All(_edges[k])); k++)
            {
                (Lanes inside, Lanes exposure) = Within(k, ages.T[i]);
                _gradient[k] += MulAdd(weights[i].Rate, inside, weights[i].Cumulative * exposure);
            }
        }
    }

    public override void AddGradientTo(Span<double> gradient)
    {
        for (int k = 0; k < _rates.Length; k++)
            gradient[k] += Vector.Sum(_gradient[k]);
    }

    private static Parameter RateOf(double[] starts, int k, double timeScale) =>
        new(
            k + 1 < starts.Length
                ? string.Create(CultureInfo.InvariantCulture, $"rate[{starts[k]:0.##########}-{starts[k + 1]:0.##########}]")
                : string.Create(CultureInfo.InvariantCulture, $"rate[{starts[k]:0.##########}+]"),
            Transform.Log,
            1,
            2 / timeScale,
            Prior.LogNormal(2.5 / timeScale, 2)
        );

    /// <summary>1 within the class and 0 outside it, and the time spent in it.</summary>
    private HazardValue Within(int k, Lanes t)
    {
        (Lanes from, Lanes to) = (All(_edges[k]), All(_edges[k + 1]));
        return new(
            Vector.ConditionalSelect(Vector.GreaterThanOrEqual(t, from) & Vector.LessThan(t, to), Lanes.One, default),
            Vector.MaxNative(Vector.MinNative(t, to) - from, Lanes.Zero)
        );
    }
}
