using DeadOrGone;
using DeadOrGone.Population;
using DeadOrGone.Sampling;
using DeadOrGoneR.Abi;

namespace DeadOrGoneR.Operations;

/// <summary>Fertility, and questions about a population, which R's <c>populationRequest()</c> describes.</summary>
internal static class PopulationOperations
{
    public static Message FitFertility(Message request, RunControl control)
    {
        var counts = new Counts(
            request.Doubles("events"),
            request.Indices("cells"),
            request.Doubles("exposures"),
            Array.ConvertAll(request.Lists("terms"), term => new RateTerm(
                term.Indices("first")[0],
                term.Has("values") ? term.Rows("values", term.Integer("rows")) : null,
                term.Indices("index")
            )),
            request.Double("dispersion")
        )
        {
            Extra = request.Has("extra") ? request.Indices("extra")[0] : null,
        };
        var space = new ParameterSpace(
            SamplerMessages.Parameters(request).Zip(request.Flags("isSmooth"), (p, flag) => p with { IsSmooth = flag })
        );
        return SamplerMessages.Describe(
            CountRegression.Fit(counts, space, SamplerMessages.Settings(request.List("sampler")), control)
        );
    }

    public static Message LongRuns(Message request, RunControl control)
    {
        LongRun[] runs = LongRun.Of(Description(request), control);
        return new Message
        {
            { "r", Array.ConvertAll(runs, run => run.R) },
            { "R0", Array.ConvertAll(runs, run => run.R0) },
            { "generationTime", Array.ConvertAll(runs, run => run.GenerationTime) },
            { "femaleLife", Array.ConvertAll(runs, run => run.FemaleLife) },
            { "maleLife", Array.ConvertAll(runs, run => run.MaleLife) },
            { "adultSexRatio", Array.ConvertAll(runs, run => run.AdultSexRatio) },
            { "offtake", Array.ConvertAll(runs, run => run.Offtake) },
        };
    }

    public static Message Leslie(Message request, RunControl control)
    {
        LeslieAnalysis[] draws = LeslieAnalysis.Of(Description(request), Classing(request), control);
        double[] ByDraw(Converter<LeslieAnalysis, double[]> of) => Message.ColumnMajor(Array.ConvertAll(draws, of));
        return new Message
        {
            { "survival", ByDraw(draw => draw.Survival) },
            { "fertility", ByDraw(draw => draw.Fertility) },
            { "females", ByDraw(draw => draw.Females) },
            { "males", ByDraw(draw => draw.Males) },
            { "value", ByDraw(draw => draw.Value) },
            { "survivalElasticity", ByDraw(draw => draw.SurvivalElasticity) },
            { "fertilityElasticity", ByDraw(draw => draw.FertilityElasticity) },
        };
    }

    public static Message Project(Message request, RunControl control)
    {
        PopulationDescription description = Description(request);
        var plan = new ProjectionPlan(
            Classing(request),
            request.Integer("steps"),
            request.Doubles("litters"),
            Array.ConvertAll(request.Lists("quotas"), quota => new Quota(
                quota.Double("number"),
                quota.Flags("f"),
                quota.Flags("m")
            )),
            request.Integer("seed"),
            request.Integer("firstYear"),
            request.Integer("years")
        )
        {
            Founders = request.Double("founders"),
        };
        double[][] animals = request.Rows("animals", description.Draws);
        double[][] tallies = Projection.Run(description, plan, animals, control);
        return new Message
        {
            { "females", tallies[(int)Tally.Females] },
            { "males", tallies[(int)Tally.Males] },
            { "adultFemales", tallies[(int)Tally.AdultFemales] },
            { "adultMales", tallies[(int)Tally.AdultMales] },
            { "offtake", tallies[(int)Tally.Offtake] },
            { "shortfall", tallies[(int)Tally.Shortfall] },
            { "animals", Message.ColumnMajor(animals) },
        };
    }

    private static AgeClassing Classing(Message request) => new(request.Integer("classes"), request.Double("width"));

    private static PopulationDescription Description(Message request)
    {
        (double[] edges, double[] probFemale) = (request.Doubles("edges"), request.Doubles("probFemale"));
        ManagedLife Life(Message sex) =>
            new(
                LifeOperations.Description(sex.List("life")),
                sex.Rows("factors", edges.Length - 1),
                sex.Doubles("offtake")
            );
        return new(
            edges,
            Life(request.List("f")),
            Life(request.List("m")),
            request.Rows("fertility", probFemale.Length),
            request.Indices("fertilityColumns"),
            probFemale
        )
        {
            IsAdult = request.Flags("isAdult"),
        };
    }
}
