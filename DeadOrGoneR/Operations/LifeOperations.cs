using DeadOrGone;
using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Prediction;
using DeadOrGone.Numerics;
using DeadOrGoneR.Abi;

namespace DeadOrGoneR.Operations;

/// <summary>Questions about a fitted life, which R's <c>lifeRequest()</c> describes.</summary>
internal static class LifeOperations
{
    public static object Curve(Message request, RunControl control)
    {
        var curves = new Curves(Description(request), control)
        {
            Component = request.Has("component") ? request.Indices("component")[0] : null,
            Cause = request.Has("cause") ? request.Indices("cause")[0] : null,
            Width = request.Has("width") ? request.Double("width") : 0,
        };
        return Reply(curves.Evaluate(request.Choice<Curve>("curve"), request.Doubles("ages")), request, control);
    }

    public static object Incidences(Message request, RunControl control) =>
        Reply(
            Incidence.Of(Array.ConvertAll(request.Lists("causes"), Description), request.Doubles("ages"), control),
            request,
            control
        );

    public static double[] Cumulative(Message request, RunControl control) =>
        CumulativeHazards.At(Description(request), request.Doubles("values"), control);

    public static double[] Ages(Message request, RunControl control) =>
        CumulativeHazards.Inverse(Description(request), request.Doubles("values"), control);

    public static LifeDescription Description(Message request)
    {
        var sex = (Sex)request.Indices("sex")[0];
        string[] names = request.Texts("names");
        Message animals = request.List(request.Has("averaged") ? "averaged" : "animals");
        LifeSettings settings = StudyMessages.Settings(request).Of(sex, request.Indices("group")[0]);
        return new(
            settings,
            names,
            request.Rows("draws", request.Doubles("draws").Length / names.Length),
            StudyMessages.Covariates(animals, settings.StartAge)
        )
        {
            Weights = animals.Doubles("weights"),
            Steps = request.Has("steps") ? request.Doubles("steps") : [],
            Tolerance = request.Has("isRough") ? 1e-3 : LifeDescription.UsualTolerance,
            CauseFactors = request.Has("causeFactors") ? request.Doubles("causeFactors") : [],
            Place = request.Choice<Place>("where"),
            Move = request.Choice<Leaving>("move"),
        };
    }

    /// <summary>An interval for each value, or without a level the draws themselves.</summary>
    private static object Reply(double[][] values, Message request, RunControl control)
    {
        if (!request.Has("level"))
            return values.SelectMany(draws => draws).ToArray();
        Interval[] intervals = control.Map(values.Length, i => Interval.Of(values[i], request.Double("level")));
        return new Message
        {
            { "mean", Array.ConvertAll(intervals, i => i.Mean) },
            { "lower", Array.ConvertAll(intervals, i => i.Lower) },
            { "upper", Array.ConvertAll(intervals, i => i.Upper) },
        };
    }
}
