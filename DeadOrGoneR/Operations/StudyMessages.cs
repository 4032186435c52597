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
        var study = new Study(Records(request.List(table)), Covariates(request.List("covariates")))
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
                Covariates(survey.List("design")),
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
        return new(HazardOperations.Form(settings), settings.Double("minDispersalAge"))
        {
            StartAge = settings.Double("startAge"),
            CensusInterval = settings.Double("censusInterval"),
            FemalesDisperse = settings.Text("dispersingSex") != "m",
            MalesDisperse = settings.Text("dispersingSex") != "f",
            Published = settings.Text("likelihood") == "published",
            Expert = settings.Choice<Expert>("expert"),
            Secondary = settings.Choice<Secondary>("secondary"),
            ProbFemale = settings.Has("probFemale") ? settings.Double("probFemale") : null,
            Stayers = settings.Has("stayers") && settings.Flag("stayers"),
            OwnArrivals = settings.Has("arrivals") && settings.Text("arrivals") == "own",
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

    private static Covariates Covariates(Message covariates) =>
        new(covariates.Texts("names"), [.. covariates.List("columns").Select(c => (double[])c.Value!)])
        {
            Parts = covariates.Texts("parts"),
            Random = Array.ConvertAll(covariates.Lists("random"), term => new RandomTerm(
                term.Texts("names"),
                term.Indices("index")
            )),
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
            unknown = Flags("originUnknown");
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
