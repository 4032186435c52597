using DeadOrGone;
using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Prediction;
using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using DeadOrGoneR.Abi;

namespace DeadOrGoneR.Operations;

/// <summary>Curves and lifespans, which R asks for so that no hazard is written twice.</summary>
internal static class HazardOperations
{
    public static double[] Ages(Message request, RunControl control) =>
        ForEachAnimal(request, "cumulative", (hazard, cumulative) => AgeAtDeath.At(hazard, cumulative, control));

    public static double[] Cumulative(Message request) =>
        ForEachAnimal(request, "ages", (hazard, ages) =>
            Simd.Flat(Array.ConvertAll(hazard.Evaluate(Simd.Pack(ages)).ToArray(), value => value.Cumulative))[
                    ..ages.Length
                ]
                .ToArray()
        );

    /// <summary>An interval for each age, or without a level the draws themselves.</summary>
    public static object Curve(Message request, RunControl control)
    {
        Message settings = request.List("settings");
        var curves = new Curves(StudyMessages.Form(settings), settings.Double("startAge"), settings.Double("minDispersalAge"))
        {
            Component = request.Has("component") ? request.Indices("component")[0] : 0,
            Width = request.Has("width") ? request.Double("width") : 0,
        };
        double[][] values = curves.Evaluate(
            request.Choice<Curve>("curve"),
            request.Doubles("ages"),
            Draws(request),
            control
        );
        if (!request.Has("level"))
            return values.SelectMany(draws => draws).ToArray();
        Interval[] intervals = control.Map(values.Length, i => Interval.Of(values[i], request.Double("level")));
        return new Message
        {
            { "mean", Array.ConvertAll(intervals, i => i.Mean) },
            { "sd", Array.ConvertAll(intervals, i => i.Sd) },
            { "lower", Array.ConvertAll(intervals, i => i.Lower) },
            { "upper", Array.ConvertAll(intervals, i => i.Upper) },
        };
    }

    public static Message Lifespans(Message request, RunControl control)
    {
        Message settings = request.List("settings");
        var hazard = new Hazard(StudyMessages.Form(settings));
        var integrator = new LifespanIntegrator(hazard);
        var cohort = new Cohort(hazard.Form, settings.Double("startAge"), settings.Double("minDispersalAge"));
        double age = request.Double("age") - settings.Double("startAge");
        Lifespan[] lifespans = Array.ConvertAll(Draws(request), draw =>
        {
            control.ThrowIfCancelled();
            if (draw.IsMixed || draw.Steps.Length > 0)
                return cohort.At(draw, [age], withLifespans: true)[0].Remaining;
            hazard.Assign(draw.Hazard);
            return integrator.At(age, draw.Risk);
        });
        return new Message
        {
            { "lifeExpectancy", Array.ConvertAll(lifespans, l => l.Expectancy) },
            { "entropy", Array.ConvertAll(lifespans, l => l.Entropy) },
            { "equality", Array.ConvertAll(lifespans, l => -Math.Log(l.Entropy)) },
            { "gini", Array.ConvertAll(lifespans, l => l.Gini) },
        };
    }

    /// <summary>The hazard's parameters are one set for all the values, or a row for each.</summary>
    private static double[] ForEachAnimal(Message request, string name, Func<Hazard, double[], double[]> convert)
    {
        var hazard = new Hazard(StudyMessages.Form(request.List("settings")));
        double[] values = request.Doubles(name);
        double[][] thetas = request.Rows("hazard", request.Doubles("hazard").Length / hazard.Parameters.Count);
        return
        [
            .. thetas.SelectMany(
                (theta, i) =>
                {
                    hazard.Assign(theta);
                    return convert(hazard, thetas.Length == 1 ? values : [values[i]]);
                }
            ),
        ];
    }

    private static CurveDraw[] Draws(Message request)
    {
        double[] logRisk = request.Doubles("logRisk");
        double[][] hazard = request.Rows("hazard", logRisk.Length);
        double[][]? gamma = request.Has("gamma") ? request.Rows("gamma", logRisk.Length) : null;
        double[]? stayers = request.Has("stayers") ? request.Doubles("stayers") : null,
            outside = request.Has("outsideRisk") ? request.Doubles("outsideRisk") : null;
        double[] steps = request.Has("steps") ? request.Doubles("steps") : [];
        double[][]? later = steps.Length > 0 ? request.Rows("laterLogRisks", logRisk.Length) : null;
        return
        [
            .. hazard.Select(
                (theta, d) =>
                    new CurveDraw(theta, Math.Exp(logRisk[d]), gamma?[d] ?? [], stayers?[d] ?? 0, outside?[d] ?? 1)
                    {
                        Steps = steps,
                        LaterRisks = later is null ? [] : Array.ConvertAll(later[d], Math.Exp),
                    }
            ),
        ];
    }
}
