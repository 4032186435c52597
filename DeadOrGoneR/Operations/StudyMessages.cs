using DeadOrGone.Hazards;
using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Records;
using DeadOrGoneR.Abi;

namespace DeadOrGoneR.Operations;

/// <summary>The records and settings in a request about the dispersal model.</summary>
internal static class StudyMessages
{
    /// <param name="table">The name of the records in the request.</param>
    public static Study Study(Message request, string table = "records")
    {
        var study = new Study(Records(request.List(table)), Covariates(request.List("covariates"), request.List("settings").Double("startAge")))
        {
            Changes = request.Has("changes") ? Changes(request.List("changes"), request.List(table)) : [],
        };
        if (!request.Has("survey"))
            return study;
        Message survey = request.List("survey");
        return study with
        {
            Survey = new(
                survey.Double("step"),
                survey.Indices("periods"),
                survey.Texts("names"),
                Covariates(survey.List("design"), 0),
                survey.Flag("bySex")
            )
            {
                Unmarked = survey.Has("unmarked") ? survey.Doubles("unmarked") : [],
                FirstSurveyShift = survey.Has("firstShift") ? survey.Double("firstShift") : 0,
            },
            Histories = Histories(request.List(table)),
        };
    }

    public static DispersalSettings Settings(Message request)
    {
        Message settings = request.List("settings");
        return new(Form(settings), settings.Double("minDispersalAge"))
        {
            DeathAtBirth = settings.Has("deathAtBirth") && settings.Flag("deathAtBirth"),
            Splines = Array.ConvertAll(Lists(settings, "knots"), Spline),
            NamedCauses = Array.ConvertAll(Lists(settings, "causes"), cause => Cause(cause, settings)),
            HasOther = !settings.Has("hasOther") || settings.Flag("hasOther"),
            StartAge = settings.Double("startAge"),
            CensusInterval = settings.Double("censusInterval"),
            FemalesDisperse = settings.Text("dispersingSex") != "m",
            MalesDisperse = settings.Text("dispersingSex") != "f",
            Published = settings.Text("likelihood") == "published",
            Expert = settings.Choice<Expert>("expert"),
            Secondary = settings.Choice<Secondary>("secondary"),
            ProbFemale = settings.Has("probFemale") ? settings.Double("probFemale") : null,
            Stayers = settings.Has("stayers") && settings.Flag("stayers"),
            OwnArrivals = settings.Has("arrivals") && settings.Text("arrivals") != "natal",
            OutsideRisk =
                !settings.Has("outsideRisk") ? 1
                : double.IsNaN(settings.Double("outsideRisk")) ? null
                : settings.Double("outsideRisk"),
            Shared = settings.Has("share") ? settings.Texts("share") : [],
            GrowthRate = settings.Has("growthRate") ? settings.Double("growthRate") : 0,
            ImmigrantWeights = settings.Has("immigrantWeights") ? settings.Doubles("immigrantWeights") : [],
            PriorSpread = settings.Has("priorSpread") ? settings.Double("priorSpread") : 1,
            PriorPreset = settings.Choice<PriorPreset>("priorPreset"),
            Priors = SamplerMessages.Priors(settings.List("priors")),
        };
    }

    /// <param name="hazard">The settings themselves, or one of their causes.</param>
    public static HazardForm Form(Message settings, Message? hazard = null)
    {
        hazard ??= settings;
        return new(
            hazard.Text("model"),
            hazard.Has("shape") ? hazard.Text("shape") : "simple",
            settings.Double("timeScale"),
            hazard.Has("negativeSenescence") && hazard.Flag("negativeSenescence")
        )
        {
            ClassStarts = hazard.Has("classBreaks") ? [settings.Double("startAge"), .. hazard.Doubles("classBreaks")] : [0],
            Basis = hazard.Has("knotAges") ? Basis(hazard, "knotAges") : null,
        };
    }

    public static Covariates Covariates(Message covariates, double startAge) =>
        new(covariates.Texts("names"), [.. covariates.List("columns").Select(c => (double[])c.Value!)])
        {
            Parts = covariates.Texts("parts"),
            Random = Array.ConvertAll(covariates.Lists("random"), term =>
                new RandomTerm(term.Texts("names"), term.Indices("index"), PartOf(term))
            ),
            Smooths = Array.ConvertAll(Lists(covariates, "smooths"), smooth =>
                new Smooth(smooth.Text("sd"), smooth.Texts("names"), PartOf(smooth), smooth.Has("cycle") ? Columns(smooth, "cycle") : null)
                {
                    InSeason = smooth.Has("cycleWeight") ? smooth.Doubles("cycleWeight") : null,
                }
            ),
            AgeCurves = Array.ConvertAll(Lists(covariates, "ageCurves"), curve =>
                new AgeCurve(
                    PartOf(curve),
                    (Sex)curve.Indices("sex")[0],
                    curve.Indices("group")[0],
                    curve.Texts("names"),
                    new(Array.ConvertAll(curve.Doubles("edges"), age => age - startAge), Columns(curve, "values"))
                )
            ),
            AgeSteps = Array.ConvertAll(Lists(covariates, "ageSteps"), steps => new AgeSteps(PartOf(steps), steps.Doubles("breaks"))),
        };

    private static Message[] Lists(Message message, string name) => message.Has(name) ? message.Lists(name) : [];

    private static string PartOf(Message term) => term.Has("part") ? term.Text("part") : "hazard";

    /// <summary>The columns of a matrix that has one for each of the term's names.</summary>
    private static double[][] Columns(Message term, string matrix) =>
        [.. term.Doubles(matrix).Chunk(term.Doubles(matrix).Length / term.Texts("names").Length)];

    private static SplineBasis Spline(Message knots) =>
        new(
            knots.Text("use") switch
            {
                "death" => Leaving.None,
                "leaving" => Leaving.Natal,
                _ => Leaving.Arrival,
            },
            (Sex)knots.Indices("sex")[0],
            knots.Indices("group")[0],
            Basis(knots, "ages")
        );

    private static CubicBasis Basis(Message spline, string knots)
    {
        double[] ages = spline.Doubles(knots);
        return CubicBasis.PenalisedSpline(
            Array.ConvertAll(ages, age => age - ages[0]),
            spline.Has("events") ? spline.Doubles("events") : null
        );
    }

    private static Cause Cause(Message cause, Message settings) =>
        new(cause.Text("name"), Form(settings, cause))
        {
            Sexes = cause.Has("sexes") ? Array.ConvertAll(cause.Indices("sexes"), sex => (Sex)sex) : [Sex.Female, Sex.Male],
            From = cause.Has("from") ? cause.Double("from") : 0,
            To = cause.Has("to") ? cause.Double("to") : double.PositiveInfinity,
            Reported = cause.Has("reported") ? cause.Double("reported") : null,
        };

    /// <summary>Each record points to its run of the changes, and says how far their ages must be moved.</summary>
    private static Change[][] Changes(Message changes, Message table)
    {
        (double[] at, int[] patterns) = (changes.Doubles("at"), changes.Indices("pattern"));
        (int[] counts, double[] moves) = (table.Integers("changeCount"), table.Doubles("changeMove"));
        return
        [
            .. table
                .Indices("firstChange")
                .Select(
                    (first, i) =>
                        Enumerable
                            .Range(first, counts[i])
                            .Select(k => new Change(at[k] + moves[i], patterns[k]))
                            .ToArray()
                ),
        ];
    }

    private static LifeHistory[] Records(Message table)
    {
        int[] sex = table.Indices("sex"),
            fate = table.Indices("fate"),
            group = table.Indices("group"),
            pattern = table.Indices("pattern");
        double[] firstAge = table.Doubles("firstAge"),
            lastAge = table.Doubles("lastAge");
        bool[] immigrant = table.Flags("immigrant"),
            flagged = table.Flags("likelyDispersed");
        bool[]? Flags(string name) => table.Has(name) ? table.Flags(name) : null;
        double[]? Ages(string name) => table.Has(name) ? table.Doubles(name) : null;
        bool[]? later = Flags("later"),
            resumes = Flags("resumes"),
            earlier = Flags("arrivedEarlier"),
            unknown = Flags("originUnknown"),
            tracked = Flags("tracked");
        int[]? cause = table.Has("cause") ? table.Integers("cause") : null;
        double[]? below = Ages("ageBelow"),
            above = Ages("ageAbove"),
            within = Ages("departWithin"),
            met = Ages("metAge");
        var records = new LifeHistory[sex.Length];
        for (int i = 0; i < records.Length; i++)
            records[i] = new((Sex)sex[i], firstAge[i], lastAge[i], (Fate)fate[i], immigrant[i], flagged[i])
            {
                Group = group[i],
                Pattern = pattern[i],
                AgeBelow = below?[i] ?? 0,
                AgeAbove = above?[i] ?? 0,
                IsLater = later?[i] == true,
                Resumes = resumes?[i] == true,
                ArrivedEarlier = earlier?[i] == true,
                OriginUnknown = unknown?[i] == true,
                Tracked = tracked?[i] == true,
                Cause = (short)Math.Max(cause?[i] ?? 0, Report.Unidentified),
                DepartWithin = within?[i] ?? double.NaN,
                MetAge = met?[i] ?? double.NaN,
            };
        return records;
    }

    /// <summary>R gives times as places in the history, with no finite value for one that is unknown.</summary>
    private static SightingHistory[] Histories(Message table)
    {
        int?[] Times(string name) =>
            Array.ConvertAll(table.Doubles(name), time => double.IsFinite(time) ? (int?)time - 1 : null);
        int?[] fateTime = Times("fateTime"),
            earliest = Times("minBirth"),
            latest = Times("maxBirth");
        int[] firstSeen = table.Indices("firstSeen"),
            entry = table.Indices("entry"),
            fate = table.Indices("fate"),
            pattern = table.Indices("recapturePattern");
        bool[] marked = table.Flags("markedAtBirth");
        return
        [
            .. table
                .Texts("ch")
                .Select(
                    (ch, i) =>
                        new SightingHistory(
                            firstSeen[i],
                            entry[i],
                            [.. Enumerable.Range(entry[i] + 1, ch.Length - entry[i] - 1).Where(t => ch[t] == '1')],
                            (Fate)fate[i],
                            fateTime[i],
                            earliest[i],
                            latest[i]!.Value
                        )
                        {
                            MarkedAtBirth = marked[i],
                            RecapturePattern = pattern[i],
                        }
                ),
        ];
    }
}
