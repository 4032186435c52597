using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal;

public enum Curve { Mortality, Survival, Density, Component, Dispersal, Presence, IntervalSurvival, Expectancy }

/// <summary>One draw of what a kind of animal's curves depend on. Gamma is a shape and a rate, or empty if it never leaves.</summary>
public sealed record CurveDraw(double[] Hazard, double Risk, double[] Gamma);

/// <summary>Curves over age, for each posterior draw.</summary>
public sealed class Curves(HazardForm form, double startAge, double minDispersalAge)
{
    private readonly Hazard _hazard = new(form);
    private readonly GammaTail _gamma = new();

    /// <summary>Which part of the hazard <see cref="Curve.Component"/> is.</summary>
    public int Component { get; init; }

    /// <summary>The span of age for <see cref="Curve.IntervalSurvival"/>.</summary>
    public double Width { get; init; }

    /// <summary>For each age, the curve's value at each draw.</summary>
    public double[][] Evaluate(Curve curve, double[] ages, CurveDraw[] draws, RunControl control)
    {
        double[] padded = Pad(ages), row = new double[padded.Length];
        double[][] values = Array.ConvertAll(ages, _ => new double[draws.Length]);
        for (int d = 0; d < draws.Length; d++)
        {
            control.ThrowIfCancelled();
            CurveDraw draw = draws[d];
            _hazard.Assign(draw.Hazard);
            if (draw.Gamma.Length > 0) _gamma.Set(draw.Gamma[0], draw.Gamma[1]);
            if (curve == Curve.Expectancy)
                for (int i = 0; i < ages.Length; i++) row[i] = Lifespan.Of(_hazard, ages[i] - startAge, draw.Risk).Expectancy;
            else
                for (int i = 0; i < ages.Length; i += Lanes.Count) At(curve, new Lanes(padded, i), draw).CopyTo(row, i);
            for (int i = 0; i < ages.Length; i++) values[i][d] = row[i];
        }
        return values;
    }

    private Lanes At(Curve curve, Lanes age, CurveDraw draw)
    {
        Lanes t = age - All(startAge), u = age - All(minDispersalAge);
        if (curve == Curve.Component) return draw.Risk * _hazard.EvaluateComponent(Component, t).Rate;
        if (curve == Curve.Dispersal)
            return Vector.ConditionalSelect(Vector.GreaterThan(u, Lanes.Zero), Exp(_gamma.LogDensity(u, Vector.Log(u))), Lanes.Zero);
        (Lanes rate, Lanes cumulative) = _hazard.Evaluate(t);
        Lanes logSurvival = -draw.Risk * cumulative;
        return curve switch
        {
            Curve.Mortality => draw.Risk * rate,
            Curve.Density => Exp(Vector.Log(draw.Risk * rate) + logSurvival),
            Curve.IntervalSurvival => Exp(-draw.Risk * _hazard.Evaluate(t + All(Width)).Cumulative - logSurvival),
            Curve.Presence when draw.Gamma.Length > 0 => Exp(logSurvival + LogStay(u) - LogStay(All(startAge - minDispersalAge))),
            _ => Exp(logSurvival),
        };
    }

    private Lanes LogStay(Lanes u)
    {
        var atRisk = Vector.GreaterThan(u, Lanes.Zero);
        if (!Vector.AnyWhereAllBitsSet(atRisk)) return default;
        _gamma.Evaluate(Vector.ConditionalSelect(atRisk, u, Lanes.One));
        return Vector.ConditionalSelect(atRisk, _gamma.LogTail, Lanes.Zero);
    }
}
