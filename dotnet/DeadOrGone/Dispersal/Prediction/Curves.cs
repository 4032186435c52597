using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Prediction;

public enum Curve
{
    Mortality,
    Survival,
    Density,
    Component,
    Dispersal,
    Presence,
    IntervalSurvival,
    Expectancy,
    Cumulative,
    CumulativeLeaving,
}

/// <summary>One draw of what a kind of animal's curves depend on. Gamma is a shape and a rate, or empty if it never leaves.</summary>
/// <param name="OutsideRisk">Unless it is 1, curves of death are those of a whole cohort, leavers included.</param>
public sealed record CurveDraw(double[] Hazard, double Risk, double[] Gamma, double Stayers = 0, double OutsideRisk = 1)
{
    /// <summary>The ages past the start age at which the risk steps to each of <see cref="LaterRisks"/>.</summary>
    public double[] Steps { get; init; } = [];

    public double[] LaterRisks { get; init; } = [];

    public bool IsMixed => OutsideRisk != 1 && Gamma.Length > 0;
}

/// <summary>Curves over age, for each posterior draw.</summary>
public sealed class Curves(HazardForm form, double startAge, double minDispersalAge)
{
    private readonly Hazard _hazard = new(form);
    private readonly GammaTail _gamma = new();
    private readonly Cohort _cohort = new(form, startAge, minDispersalAge);

    /// <summary>Which part of the hazard <see cref="Curve.Component"/> is.</summary>
    public int Component { get; init; }

    /// <summary>The span of age for <see cref="Curve.IntervalSurvival"/>.</summary>
    public double Width { get; init; }

    /// <summary>For each age, the curve's value at each draw.</summary>
    public double[][] Evaluate(Curve curve, double[] ages, CurveDraw[] draws, RunControl control)
    {
        Lanes[] t = Pack([.. ages.Select(age => age - startAge)]),
            row = new Lanes[t.Length];
        var lifespans = new LifespanIntegrator(_hazard);
        double[][] values = Array.ConvertAll(ages, _ => new double[draws.Length]);
        for (int d = 0; d < draws.Length; d++)
        {
            control.ThrowIfCancelled();
            CurveDraw draw = draws[d];
            _hazard.Assign(draw.Hazard);
            if (curve is Curve.Dispersal or Curve.Presence or Curve.CumulativeLeaving && draw.Gamma.Length > 0)
                _gamma.Set(draw.Gamma[0], draw.Gamma[1]);
            if (
                (
                    draw.IsMixed
                    && curve is not (Curve.Dispersal or Curve.Presence or Curve.Cumulative or Curve.CumulativeLeaving)
                ) || (draw.Steps.Length > 0 && curve == Curve.Expectancy)
            )
                FillForCohort(curve, t, ages.Length, draw, row);
            else if (curve == Curve.Expectancy)
                for (int i = 0; i < ages.Length; i++)
                    Flat(row)[i] = lifespans.At(ages[i] - startAge, draw.Risk).Expectancy;
            else
                Fill(curve, t, draw, row);
            Span<double> flat = Flat(row);
            for (int i = 0; i < ages.Length; i++)
                values[i][d] = flat[i];
        }
        return values;
    }

    private void FillForCohort(Curve curve, Lanes[] t, int count, CurveDraw draw, Lanes[] row)
    {
        double[] ages = Flat(t)[..count].ToArray();
        CohortValue[] cohort = _cohort.At(
            draw,
            curve == Curve.IntervalSurvival ? [.. ages, .. ages.Select(age => age + Width)] : ages,
            curve == Curve.Expectancy
        );
        Fill(curve == Curve.Component ? curve : Curve.Mortality, t, draw, row);
        Span<double> values = Flat(row);
        for (int i = 0; i < count; i++)
        {
            values[i] = curve switch
            {
                Curve.Survival => Math.Exp(cohort[i].LogSurvival),
                Curve.Density => Math.Exp(Math.Log(values[i] * cohort[i].HazardFactor) + cohort[i].LogSurvival),
                Curve.IntervalSurvival => Math.Exp(cohort[count + i].LogSurvival - cohort[i].LogSurvival),
                Curve.Expectancy => cohort[i].Remaining.Expectancy,
                _ => values[i] * cohort[i].HazardFactor,
            };
        }
    }

    private void Fill(Curve curve, Lanes[] t, CurveDraw draw, Lanes[] row)
    {
        var path = new RiskPath(draw, _hazard);
        ReadOnlySpan<HazardValue> hazard = _hazard.Evaluate(t, curve == Curve.Component ? Component : null);
        Lanes start = All(startAge - minDispersalAge);
        for (int i = 0; i < t.Length; i++)
        {
            (Lanes rate, Lanes cumulative) = path.Apply(t[i], hazard[i]);
            Lanes logSurvival = -cumulative,
                u = t[i] + start;
            row[i] = curve switch
            {
                Curve.Mortality or Curve.Component => rate,
                Curve.Density => ExpOrZero(Log(rate) + logSurvival),
                Curve.Dispersal => Vector.ConditionalSelect(
                    Vector.GreaterThan(u, Lanes.Zero),
                    (1 - draw.Stayers) * ExpOrZero(_gamma.LogDensity(u, Log(u))),
                    Lanes.Zero
                ),
                Curve.IntervalSurvival => logSurvival,
                Curve.Cumulative => -logSurvival,
                Curve.CumulativeLeaving => draw.Gamma.Length > 0 ? -LogStay(u, draw) : default,
                Curve.Presence when draw.Gamma.Length > 0 => ExpOrZero(
                    logSurvival + LogStay(u, draw) - LogStay(start, draw)
                ),
                _ => ExpOrZero(logSurvival),
            };
        }
        if (curve != Curve.IntervalSurvival)
            return;
        hazard = _hazard.Evaluate(Array.ConvertAll(t, age => age + All(Width)));
        for (int i = 0; i < t.Length; i++)
            row[i] = ExpOrZero(-path.Apply(t[i] + All(Width), hazard[i]).Cumulative - row[i]);
    }

    private static Lanes ExpOrZero(Lanes log) => ExpAbove(log, -700);

    private Lanes LogStay(Lanes u, CurveDraw draw)
    {
        var atRisk = Vector.GreaterThan(u, Lanes.Zero);
        if (!Vector.AnyWhereAllBitsSet(atRisk))
            return default;
        u = Vector.ConditionalSelect(atRisk, u, All(1 / _gamma.Rate));
        Span<GammaValue> value = stackalloc GammaValue[1];
        _gamma.Evaluate([u], [Log(u)], value);
        Lanes logTail = value[0].LogTail;
        if (draw.Stayers > 0)
            logTail = Log(All(draw.Stayers) + (1 - draw.Stayers) * Exp(logTail));
        return Vector.ConditionalSelect(atRisk, logTail, Lanes.Zero);
    }
}
