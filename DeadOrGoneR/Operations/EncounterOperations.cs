using DeadOrGone;
using DeadOrGone.Encounters;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using DeadOrGoneR.Abi;

namespace DeadOrGoneR.Operations;

internal static class EncounterOperations
{
    public static Message Maximise(Message request, RunControl control)
    {
        Maximum maximum = Search(Model(request), request, control)
            .Find(request.Integer("starts"), request.Integer("seed"));
        return new Message
        {
            { "point", maximum.Peak.Point },
            { "logLik", maximum.Peak.Value },
            { "converged", maximum.Peak.Converged ? 1 : 0 },
            { "information", maximum.Information.ToColumnMajorArray() },
            { "innerInformation", maximum.InnerInformation.ToColumnMajorArray() },
            { "heights", Array.ConvertAll(maximum.Peaks, peak => peak.Value) },
            { "peaks", maximum.Peaks.SelectMany(peak => peak.Point).ToArray() },
        };
    }

    /// <summary>The lower and then the upper profile limit of each quantity, with the parameters there.</summary>
    public static Message Limits(Message request, RunControl control)
    {
        double[] maximum = request.Doubles("point");
        var profile = new Profile(Model(request), maximum, control);
        Message[] quantities = request.Lists("quantities");
        ILogDensity Quantity(Message each) =>
            each.Has("link")
                ? new ChanceQuantity(
                    each.Choice<Link>("link"),
                    [.. each.Doubles("weights").Chunk(maximum.Length)],
                    each.Doubles("fixed"),
                    each.Indices("cause")[0]
                )
                : new LinearQuantity(each.Doubles("weights"));
        Limit[] limits = control.Map(2 * quantities.Length, task =>
            profile.At(Quantity(quantities[task / 2]), (task % 2 == 0 ? -1 : 1) * request.Double("reach"))
        );
        return new Message
        {
            { "limits", Array.ConvertAll(limits, limit => limit.Value) },
            { "points", limits.SelectMany(limit => limit.Point).ToArray() },
        };
    }

    public static Message Sample(Message request, RunControl control)
    {
        EncounterModel model = Model(request);
        SamplerSettings settings = SamplerMessages.Settings(request.List("sampler"));
        var space = new ParameterSpace(SamplerMessages.Parameters(request));
        ILogDensity Posterior() => space.Posterior(new EncounterLikelihood(model));

        control.Expect(settings.Iterations);
        NormalApproximation[] modes = new ModeSearch(Posterior(), settings.Stream(0, -1), control)
        {
            Scatter = space.Scatter,
        }.From(space.Unconstrain(Search(model, request, control).Start(null)));
        (space, modes) = space.Standardised(modes, new EncounterLikelihood(model), settings.Stream(0, -2), control);
        Chain[] chains = Chain.Run(
            [new Problem(_ => Posterior(), modes, chain => settings.Stream(0, chain))],
            settings,
            control
        )[0];
        return SamplerMessages.Describe(control.Map(chains.Length, c => chains[c].Constrained(space)));
    }

    /// <summary>Draws × distinct histories.</summary>
    public static double[] LogLikelihood(Message request, RunControl control)
    {
        var likelihood = new EncounterLikelihood(Model(request));
        return Message.ColumnMajor(Array.ConvertAll(request.Rows("draws", request.Integer("count")), draw =>
            {
                control.ThrowIfCancelled();
                return likelihood.Pointwise(draw);
            }));
    }

    /// <summary>Cells × events of chances. One that a link has put below 0 is 0.</summary>
    public static double[] EventChances(Message request) =>
        [
            .. new EncounterLikelihood(Model(request))
                .LogChancesOfEvents(request.Doubles("point"))
                .SelectMany(logs => logs.Select(log => double.IsNaN(log) ? 0 : Math.Exp(log))),
        ];

    /// <summary>Rows × causes of probabilities, from the same of predictors and of fixed values.</summary>
    public static double[] Chances(Message request)
    {
        int rows = request.Integer("rows");
        Lanes[][] Columns(string name) => [.. request.Doubles(name).Chunk(rows).Select(column => Simd.Pack(column))];
        var link = new MortalityLink(request.Choice<Link>("link"), Columns("fixed"));
        link.Forward(Columns("eta"));
        return [.. link.Chances.SelectMany(column => Simd.Flat(column)[..rows].ToArray())];
    }

    private static MaximumLikelihood Search(EncounterModel model, Message request, RunControl control) =>
        new(model, [.. request.Doubles("units").Chunk(model.Basis.Columns)], control)
        {
            UsualSpan = request.Double("usualSpan"),
        };

    private static EncounterModel Model(Message request)
    {
        Message strata = request.List("strata"),
            histories = request.List("histories");
        int[] events = histories.Integers("events"),
            lengths = histories.Integers("length"),
            stratum = histories.Indices("stratum");
        double[] counts = histories.Doubles("count");
        bool[] removed = histories.Flags("removed");
        var parsed = new History[lengths.Length];
        for (int h = 0, from = 0; h < parsed.Length; from += lengths[h++])
            parsed[h] = new History(stratum[h], events[from..(from + lengths[h])], counts[h], removed[h]);
        return new EncounterModel(
            [.. strata.Indices("firstCell").Zip(strata.Integers("cells"), (first, cells) => new Stratum(first, cells))],
            parsed,
            Process(request.List("mortality")),
            Process(request.List("recapture")),
            [.. request.List("recovery").Select(item => item.Value is Message process ? Process(process) : null)],
            SamplerMessages.Design(request.List("basis"))
        );
    }

    private static Process Process(Message process) =>
        new(
            process.Choice<Link>("link"),
            Array.ConvertAll(process.Lists("formulas"), formula => new Formula(
                SamplerMessages.Design(formula),
                formula.Indices("slots"),
                formula.Doubles("fixed")
            )),
            process.Indices("rowOfCell"),
            process.Has("spans") ? process.Doubles("spans") : null
        );
}
