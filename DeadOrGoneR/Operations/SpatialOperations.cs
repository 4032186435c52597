using DeadOrGone;
using DeadOrGone.Numerics;
using DeadOrGone.Spatial;
using DeadOrGoneR.Abi;

namespace DeadOrGoneR.Operations;

internal static class SpatialOperations
{
    public static Message Fit(Message request, RunControl control)
    {
        SpatialDraws[] chains = SpatialFitter.Fit(
            Model(request),
            SamplerMessages.Settings(request.List("sampler")),
            control
        );
        HiddenState[] states = [.. chains.SelectMany(chain => chain.States)];
        return new Message
        {
            { "chains", SamplerMessages.Describe(Array.ConvertAll(chains, chain => chain.Chain)) },
            { "sweeps", Array.ConvertAll(chains, chain => chain.Chain.Sweeps) },
            { "deviance", Array.ConvertAll(states, state => state.Deviance) },
            { "living", Message.ColumnMajor(Array.ConvertAll(states, state => state.Living)) },
            { "outside", Message.ColumnMajor(Array.ConvertAll(states, state => state.Outside)) },
        };
    }

    public static Message Deviance(Message request, RunControl control)
    {
        SpatialModel model = Model(request);
        double[][] draws = request.Rows("draws", request.Integer("count"));
        Estimate[] estimates = control.Map(draws.Length, d =>
            new MarginalLikelihood(model, new Rng(request.Integer("seed"), d), control).Log(draws[d])
        );
        return new Message
        {
            { "deviance", Array.ConvertAll(estimates, estimate => -2 * estimate.Value) },
            { "noise", Array.ConvertAll(estimates, estimate => 4 * estimate.Variance) },
        };
    }

    public static int[] Inside(Message request)
    {
        Area area = Area(request.List("area"));
        double tolerance = request.Double("tolerance");
        return
        [
            .. request
                .Doubles("x")
                .Zip(request.Doubles("y"), (x, y) =>
                    (tolerance > 0 ? area.Touches(x, y, tolerance) : area.Contains(x, y)) ? 1 : 0
                ),
        ];
    }

    public static double[] MeanDistances(Message request, RunControl control)
    {
        var distances = new Distances(request.Choice<KernelKind>("kernel"));
        int draws = request.Integer("draws");
        return
        [
            .. request
                .Rows("scales", draws)
                .Zip(request.Rows("inverseDfs", draws), (scales, inverseDfs) =>
                {
                    control.ThrowIfCancelled();
                    return distances.Mean(scales, inverseDfs);
                }),
        ];
    }

    /// <summary>Draws × steps, for one axis.</summary>
    public static double[] Densities(Message request)
    {
        var distances = new Distances(request.Choice<KernelKind>("kernel"));
        double[] steps = request.Doubles("steps");
        return Message.ColumnMajor([
            .. request
                .Doubles("scales")
                .Zip(request.Doubles("inverseDfs"), (scale, inverseDf) => distances.Density(steps, scale, inverseDf)),
        ]);
    }

    private static SpatialModel Model(Message request)
    {
        double[] gaps = request.Doubles("gaps");
        Area[] areas = Array.ConvertAll(request.Lists("areas"), Area);
        Submodel Submodel(Message formula) =>
            new(
                SamplerMessages.Design(formula),
                [.. formula.Indices("index").Chunk(gaps.Length)],
                formula.Flag("byLevel"),
                SamplerMessages.Parameters(formula)
            );

        return new SpatialModel(
            Tracks(request.List("captures")),
            Array.ConvertAll(request.Indices("areaOf"), a => areas[a]),
            gaps,
            request.Choice<KernelKind>("kernel"),
            Submodel(request.List("survival")),
            Submodel(request.List("recapture"))
        )
        {
            Movement = Array.ConvertAll(request.Lists("movement"), Submodel),
            SurvivalSpan = request.Double("survivalSpan"),
            Precision = request.Double("precision"),
        };
    }

    private static Area Area(Message area) =>
        area.Text("kind") switch
        {
            "rectangle" => new Rectangle(
                area.Doubles("xlim")[0],
                area.Doubles("xlim")[1],
                area.Doubles("ylim")[0],
                area.Doubles("ylim")[1]
            ),
            "cells" => new Cells(
                area.Doubles("x"),
                area.Doubles("y"),
                area.Doubles("cellSize")[0],
                area.Doubles("cellSize")[1]
            ),
            _ => new Polygon(Array.ConvertAll(area.Lists("rings"), ring => (ring.Doubles("x"), ring.Doubles("y")))),
        };

    /// <summary>The captures come sorted by animal and occasion.</summary>
    private static Track[] Tracks(Message captures)
    {
        int[] animal = captures.Integers("animal"),
            pattern = captures.Indices("pattern"),
            occasion = captures.Indices("occasion");
        double[] x = captures.Doubles("x"),
            y = captures.Doubles("y");
        List<Track> tracks = [];
        for (int from = 0, to = 1; to <= animal.Length; to++)
        {
            if (to < animal.Length && animal[to] == animal[from])
                continue;
            tracks.Add(new Track(pattern[from], occasion[from..to], x[from..to], y[from..to]));
            from = to;
        }
        return [.. tracks];
    }
}
