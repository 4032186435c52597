using System.Runtime.CompilerServices;
using DeadOrGone;
using DeadOrGone.Dispersal.Fitting;
using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Sampling;
using DeadOrGoneR.Abi;
using static DeadOrGoneR.Operations.StudyMessages;

namespace DeadOrGoneR.Operations;

internal static class DispersalOperations
{
    public static Message[] Fit(Message request, RunControl control)
    {
        var fitter = new DispersalFitter(SamplerMessages.Settings(request.List("sampler")), control)
        {
            Approximation = new() { IsOn = !request.Has("approximate") || request.Flag("approximate") },
        };
        DispersalModel[] models = TakeModels(request);
        Garbage.CollectAfter(models.Sum(model => model.Members.Sum(block => block.Records.Length)));
        return Array.ConvertAll(fitter.Fit(models), fit => new Message
        {
            { "parameters", SamplerMessages.Describe(fit.Model.Layout.Space) },
            { "sex", fit.Model.Layout.Owners.Select(owner => (int)owner.Sex + 1).ToArray() },
            { "group", fit.Model.Layout.Owners.Select(owner => owner.Group + 1).ToArray() },
            { "chains", SamplerMessages.Describe(fit.Chains) },
            { "unexplainedLeavings", fit.Model.UnexplainedLeavings.Select(record => record + 1).ToArray() },
            { "unreadFlags", fit.Model.UnreadFlags.Select(record => record + 1).ToArray() },
            { "rows", fit.Rows },
            { "layers", fit.Route == default ? [] : fit.Route.ToString().ToLowerInvariant().Split(", ") },
            { "compressionError", fit.LargestGap },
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
        Array.ConvertAll(DispersalModel.OutcomesOf(Settings(request), Study(request)), outcomes => (int)outcomes);

    public static Message Fates(Message request, RunControl control)
    {
        Pointwise pointwise = AtDraws(request, Settings(request) with { ForHiddenStates = true }, control);
        return request.Has("seed")
            ? Describe(pointwise.ImputedStates(request.Integer("seed")))
            : Describe(pointwise.MeanStates());
    }

    /// <summary>Each record's chance of each cause, or with `byDraw` each draw's number of deaths in each sex and group.</summary>
    public static double[] Deaths(Message request, RunControl control)
    {
        Pointwise pointwise = AtDraws(request, Settings(request) with { ForHiddenStates = true }, control);
        return request.Has("byDraw") ? pointwise.DeathCounts(request.Integer("groupCount")) : pointwise.MeanDeaths();
    }

    /// <summary>Records × values: the mean age at entry and its quantiles at each record's shares, then the same at departure.</summary>
    public static double[] Ages(Message request, RunControl control)
    {
        double[][] shares = request.Rows("shares", request.List("records").Doubles("lastAge").Length);
        double[]?[] summaries = AtDraws(request, Settings(request) with { ForHiddenStates = true }, control)
            .Ages<double[]>(
                (record, tallies) =>
                    [
                        tallies.Entry.Mean,
                        .. shares[record].Select(tallies.Entry.Quantile),
                        tallies.Exit.Mean,
                        .. shares[record].Select(tallies.Exit.Quantile),
                    ]
            );
        double[] exact = [.. Enumerable.Repeat(double.NaN, 2 * (1 + shares[0].Length))];
        return Message.ColumnMajor(Array.ConvertAll(summaries, summary => summary ?? exact));
    }

    /// <summary>Leaves no copy of the records but the models' own.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static DispersalModel[] TakeModels(Message request)
    {
        Study study = Study(request);
        request.Remove("records");
        Garbage.CollectAfter(study.Records.Length);
        return DispersalModel.Split(Settings(request), study);
    }

    private static Message Describe<T>(States<T> states) =>
        new()
        {
            { "left", states.Left },
            { "unseen", states.Unseen },
            { "female", states.Female },
            { "immigrant", states.Immigrant },
        };

    /// <summary>Columns are found by name, sex and group, so a saved fit does not depend on the order of θ.</summary>
    private static Pointwise AtDraws(Message request, DispersalSettings settings, RunControl control)
    {
        DispersalModel[] models = DispersalModel.Split(settings, Study(request));
        if (request.Has("others"))
            models = Array.ConvertAll(models, model => model.For(Study(request, "others")));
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
            }), control)
        { Tolerance = request.Has("tolerance") ? request.Double("tolerance") : 1e-4 };
    }
}
