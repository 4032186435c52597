using System.Numerics.Tensors;
using MathNet.Numerics.RootFinding;

namespace DeadOrGone.Population;

/// <summary>
/// What a population tends to at one draw. Life expectancy is infinite where survival never reaches 0.
/// </summary>
/// <param name="Offtake">Per adult and unit of time.</param>
public readonly record struct LongRun(
    double R,
    double R0,
    double GenerationTime,
    double FemaleLife,
    double MaleLife,
    double AdultSexRatio,
    double Offtake
)
{
    public static LongRun[] Of(PopulationDescription description, RunControl control)
    {
        var runs = new LongRun[description.Draws];
        description.ForEachDraw(
            () =>
            {
                var demography = new Demography(description);
                return draw => runs[draw] = demography.LongRunAt(draw);
            },
            control
        );
        return runs;
    }
}

/// <summary>Stable population theory, for one draw at a time. An instance serves one thread.</summary>
internal sealed class Demography(PopulationDescription description)
{
    private const double ExtinctFall = 20;
    private readonly double[] _middles =
    [
        .. description.Edges.Zip(description.Edges[1..], (from, to) => description.StartAge + (from + to) / 2),
    ];
    private double _meanAge;

    public Survivorship Females { get; } = new(description.Females, description.Edges);

    public Survivorship Males { get; } = new(description.Males, description.Edges);

    /// <summary>π m in each panel.</summary>
    public double[] Daughters { get; } = new double[description.Panels];

    public double ProbFemale { get; private set; }

    public double R0 { get; private set; }

    /// <summary>The root of 1 = π ∫ exp(−r x) S(x) m(x) dx. It is −∞ where no female breeds.</summary>
    public double R { get; private set; }

    /// <summary>
    /// The rate that sets the stable ages. It is <see cref="R"/>, unless the population falls faster than its oldest
    /// animals die, and so has no stable ages.
    /// </summary>
    public double StableRate => R0 > 0 ? Math.Max(R, -0.98 * Math.Min(Females.FarHazard, Males.FarHazard)) : 0;

    public void SetDraw(int draw)
    {
        Females.SetDraw(draw);
        Males.SetDraw(draw);
        ProbFemale = description.ProbFemale[draw];
        (double[] fertility, int[] columns) = (description.Fertility[draw], description.FertilityColumns);
        ReadOnlySpan<double> areas = Females.Areas(0);
        (R0, _meanAge) = (0, 0);
        for (int p = 0; p < areas.Length; p++)
        {
            Daughters[p] = columns[p] < 0 ? 0 : ProbFemale * fertility[columns[p]];
            R0 += Daughters[p] * areas[p];
            _meanAge += Daughters[p] * areas[p] * _middles[p];
        }
        _meanAge /= R0;
        R = R0 > 0 ? Root() : double.NegativeInfinity;
    }

    private double LogRenewal(double r) =>
        Math.Log(Math.Max(TensorPrimitives.Dot(Daughters, Females.Areas(r)), 1e-300)) - r * description.StartAge;

    /// <summary>By Jensen's inequality the root is just above log R0 over the mothers' mean age.</summary>
    private double Root()
    {
        double lower = Math.Log(R0) / _meanAge,
            upper = lower;
        for (double step = 0.01 / _meanAge; LogRenewal(lower) < 0; step *= 2)
            lower -= step;
        for (double step = 0.05 / _meanAge; LogRenewal(upper) >= 0; step *= 2)
            upper += step;
        // Where survival never reaches 0 the function may be too steep to come near 0, and Brent's last point is kept.
        _ = Brent.TryFindRoot(r => LogRenewal(r) / _meanAge, lower, upper, 1e-10 / _meanAge, 200, out double root);
        return root;
    }

    public LongRun LongRunAt(int draw)
    {
        SetDraw(draw);
        (double Adults, double Taken) Stable(Survivorship sex, ManagedLife life, double share)
        {
            ReadOnlySpan<double> areas = sex.Areas(StableRate);
            double adults = 0;
            for (int p = 0; p < areas.Length; p++)
                adults += description.IsAdult[p] ? areas[p] : 0;
            return (share * adults, share * TensorPrimitives.Dot(areas, life.Offtake));
        }
        static double Life(Survivorship sex) =>
            sex.TotalFall > ExtinctFall ? TensorPrimitives.Sum(sex.Areas(0)) : double.PositiveInfinity;
        var females = Stable(Females, description.Females, ProbFemale);
        var males = Stable(Males, description.Males, 1 - ProbFemale);
        return new(
            R,
            R0,
            Math.Abs(R * _meanAge) > 1e-4 ? Math.Log(R0) / R : _meanAge,
            Life(Females),
            Life(Males),
            males.Adults / females.Adults,
            (females.Taken + males.Taken) / (females.Adults + males.Adults)
        );
    }
}
