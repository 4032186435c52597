using DeadOrGone;
using DeadOrGone.Dispersal;
using DeadOrGone.Sampling;
using DeadOrGoneR.Abi;

namespace DeadOrGoneR.Operations;

internal static class DispersalOperations
{
    public static Message[] Fit(Message request, RunControl control)
    {
        var fitter = new DispersalFitter(SamplerMessages.Settings(request.List("sampler")), control);
        return Array.ConvertAll(fitter.Fit(Models(request, Settings(request))), fit => new Message
        {
            { "parameters", SamplerMessages.Describe(fit.Model.Layout.Space) },
            { "sex", fit.Model.Layout.Owners.Select(owner => (int)owner.Sex + 1).ToArray() },
            { "group", fit.Model.Layout.Owners.Select(owner => owner.Group + 1).ToArray() },
            { "chains", SamplerMessages.Describe(fit.Chains) },
            { "unexplainedLeavings", fit.Model.UnexplainedLeavings.Select(record => record + 1).ToArray() },
            { "unreadFlags", fit.Model.UnreadFlags.Select(record => record + 1).ToArray() },
            { "rows", fit.Rows },
            { "compressionError", fit.CompressionError },
            { "refits", fit.Refits },
        });
    }

    public static double[] LogLikelihood(Message request, RunControl control) =>
        AtDraws(request, Settings(request), control).LogLikelihood();

    /// <summary>Each animal's leave-one-out log density, with its records left out together.</summary>
    public static double[] LeftOut(Message request, RunControl control)
    {
        double[] logs = LogLikelihood(request, control);
        int[] animals = request.Indices("animal");
        int draws = logs.Length / animals.Length;
        int[][] spells = [.. Enumerable.Range(0, animals.Length).GroupBy(r => animals[r]).Select(own => own.ToArray())];
        double[] sum = new double[draws];
        return Array.ConvertAll(spells, records =>
        {
            control.ThrowIfCancelled();
            Array.Clear(sum);
            foreach (int record in records)
            {
                for (int draw = 0; draw < draws; draw++)
                    sum[draw] += logs[record * draws + draw];
            }
            return LeaveOneOut.LogDensity(sum);
        });
    }

    public static int[] Outcomes(Message request) =>
        Array.ConvertAll(DispersalModel.OutcomesOf(Settings(request), Records(request)), outcomes => (int)outcomes);

    public static Message Fates(Message request, RunControl control)
    {
        Pointwise pointwise = AtDraws(request, Settings(request) with { TellsDeadFromMissing = true }, control);
        if (request.Has("seed"))
        {
            (int[] hasLeft, int[] isFemale) = pointwise.ImputedStates(request.Integer("seed"));
            return new Message { { "left", hasLeft }, { "female", isFemale } };
        }
        (double[] left, double[] female) = pointwise.MeanStates();
        return new Message { { "left", left }, { "female", female } };
    }

    /// <summary>Columns are found by name, sex and group, so a saved fit does not depend on the order of θ.</summary>
    private static Pointwise AtDraws(Message request, DispersalSettings settings, RunControl control)
    {
        DispersalModel[] models = Models(request, settings);
        Message parameters = request.List("parameters");
        string[] names = parameters.Texts("name");
        int[] sexes = parameters.Indices("sex"),
            groups = parameters.Indices("group");
        double[][] draws = request.Rows("draws", request.Doubles("draws").Length / names.Length);
        var columnOf = Enumerable
            .Range(0, names.Length)
            .ToDictionary(c => (names[c], new Owner((Sex)sexes[c], groups[c])));
        return new Pointwise(models, Array.ConvertAll(models, model =>
            {
                int[] columns =
                [
                    // Only hidden states can need a `found` that was not fitted, and then no death counts as found.
                    .. model.Layout.Space.Parameters.Zip(model.Layout.Owners, (p, owner) =>
                        p.Name == "found" ? columnOf.GetValueOrDefault((p.Name, owner), -1) : columnOf[(p.Name, owner)]
                    ),
                ];
                return Array.ConvertAll(draws, draw => Array.ConvertAll(columns, c => c < 0 ? 0 : draw[c]));
            }), control);
    }

    private static LifeHistory[] Records(Message request)
    {
        Message table = request.List("records");
        int[] sex = table.Indices("sex"),
            fate = table.Indices("fate"),
            group = table.Indices("group"),
            pattern = table.Indices("pattern");
        double[] firstAge = table.Doubles("firstAge"),
            lastAge = table.Doubles("lastAge");
        bool[] immigrant = table.Flags("immigrant"),
            flagged = table.Flags("likelyDispersed");
        bool[]? later = table.Has("later") ? table.Flags("later") : null,
            resumes = table.Has("resumes") ? table.Flags("resumes") : null;
        var records = new LifeHistory[sex.Length];
        for (int i = 0; i < records.Length; i++)
            records[i] = new((Sex)sex[i], firstAge[i], lastAge[i], (Fate)fate[i], immigrant[i], flagged[i])
            {
                Group = group[i],
                Pattern = pattern[i],
                IsLater = later?[i] == true,
                Resumes = resumes?[i] == true,
            };
        return records;
    }

    private static DispersalModel[] Models(Message request, DispersalSettings settings)
    {
        Message covariates = request.List("covariates");
        return DispersalModel.Split(
            settings,
            Records(request),
            new Covariates(
                covariates.Texts("names"),
                [.. covariates.List("columns").Select(c => (double[])c.Value!)]
            )
        );
    }

    private static DispersalSettings Settings(Message request)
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
            PriorSpread = settings.Has("priorSpread") ? settings.Double("priorSpread") : 1,
            PriorPreset = settings.Choice<PriorPreset>("priorPreset"),
            Priors = SamplerMessages.Priors(settings.List("priors")),
        };
    }
}
