using DeadOrGone;
using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using DeadOrGoneR.Abi;

namespace DeadOrGoneR.Operations;

/// <summary>Curves and lifespans, which R asks for so that no hazard is written twice.</summary>
internal static class HazardOperations
{
    public static HazardForm Form(Message settings) =>
        new(
            settings.Text("model"),
            settings.Text("shape"),
            settings.Double("timeScale"),
            settings.Has("negativeSenescence") && settings.Flag("negativeSenescence")
        );

    public static Message Describe(Message request)
    {
        var hazard = new Hazard(Form(request.List("settings")));
        return new Message
        {
            { "parameters", hazard.Parameters.Select(p => p.Name).ToArray() },
            { "positive", hazard.Parameters.Select(p => p.IsPositive ? 1 : 0).ToArray() },
            { "components", hazard.Components.ToArray() },
        };
    }

    public static double[] Ages(Message request, RunControl control)
    {
        var hazard = new Hazard(Form(request.List("settings")));
        hazard.Assign(request.Doubles("hazard"));
        return AgeAtDeath.At(hazard, request.Doubles("cumulative"), control);
    }

    /// <summary>An interval for each age, or without a level the draws themselves.</summary>
    public static object Curve(Message request, RunControl control)
    {
        Message settings = request.List("settings");
        var curves = new Curves(Form(settings), settings.Double("startAge"), settings.Double("minDispersalAge"))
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
        var hazard = new Hazard(Form(settings));
        var integrator = new LifespanIntegrator(hazard);
        var cohort = new Cohort(hazard.Form, settings.Double("startAge"), settings.Double("minDispersalAge"));
        double age = request.Double("age") - settings.Double("startAge");
        Lifespan[] lifespans = Array.ConvertAll(Draws(request), draw =>
        {
            control.ThrowIfCancelled();
            if (draw.IsMixed)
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

    private static CurveDraw[] Draws(Message request)
    {
        double[] logRisk = request.Doubles("logRisk");
        double[][] hazard = request.Rows("hazard", logRisk.Length);
        double[][]? gamma = request.Has("gamma") ? request.Rows("gamma", logRisk.Length) : null;
        double[]? stayers = request.Has("stayers") ? request.Doubles("stayers") : null,
            outside = request.Has("outsideRisk") ? request.Doubles("outsideRisk") : null;
        return
        [
            .. hazard.Select(
                (theta, d) => new CurveDraw(theta, Math.Exp(logRisk[d]), gamma?[d] ?? [], stayers?[d] ?? 0, outside?[d] ?? 1)
            ),
        ];
    }
}
