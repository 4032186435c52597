using DeadOrGone;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using DeadOrGoneR.Abi;

namespace DeadOrGoneR.Operations;

/// <summary>The parts of requests and replies that are common to all samplers.</summary>
internal static class SamplerMessages
{
    private const int PriorDraws = 2000;

    public static SamplerSettings Settings(Message sampler) =>
        new(
            sampler.Integer("chains"),
            sampler.Integer("draws"),
            sampler.Integer("warmup"),
            sampler.Integer("seed"),
            sampler.Double("targetAcceptance")
        );

    public static Prior Prior(Message prior) =>
        new(prior.Choice<PriorFamily>("family"), prior.Double("first"), prior.Double("second"));

    public static Dictionary<string, Prior> Priors(Message priors) =>
        priors.ToDictionary(item => item.Name, item => Prior((Message)item.Value!));

    /// <summary>Parameters that R has defined, since they follow from a formula.</summary>
    public static Parameter[] Parameters(Message request) =>
        Array.ConvertAll(request.Lists("parameters"), parameter =>
            new Parameter(
                parameter.Text("name"),
                parameter.Choice<Transform>("transform"),
                parameter.Double("scale"),
                parameter.Double("start"),
                DeadOrGone.Sampling.Prior.Uniform
            ).With(Prior(parameter.List("prior")))
        );

    public static Design Design(Message request)
    {
        int rows = request.Integer("rows");
        return new Design(rows, request.Doubles("design").Chunk(rows));
    }

    /// <summary>The draws with chains stacked, and each chain's costs.</summary>
    public static Message Describe(Chain[] chains) =>
        new()
        {
            { "draws", Message.ColumnMajor([.. chains.SelectMany(chain => chain.Draws)]) },
            { "modes", chains.SelectMany(chain => chain.Modes).Select(mode => mode + 1).ToArray() },
            { "logPrior", chains.SelectMany(chain => chain.LogPriors).ToArray() },
            { "divergences", Array.ConvertAll(chains, chain => chain.Health.Divergences) },
            { "depthHits", Array.ConvertAll(chains, chain => chain.Health.DepthHits) },
            { "rejections", Array.ConvertAll(chains, chain => chain.Health.Rejections) },
            { "ebfmi", Array.ConvertAll(chains, chain => chain.Health.Ebfmi) },
            { "gradients", Array.ConvertAll(chains, chain => (double)chain.Gradients) },
            { "stepSize", Array.ConvertAll(chains, chain => chain.StepSize) },
        };

    /// <summary>For benchmarks: every later fit in this process goes without one technique.</summary>
    public static int Ablate(Message request) => (int)(Ablation.Without = request.Choice<Technique>("without"));

    public static Message Diagnose(Message request, RunControl control)
    {
        (double[] draws, int chains, int rows) = (
            request.Doubles("draws"),
            request.Integer("chains"),
            request.Integer("rows")
        );
        var diagnostics = new Diagnostics(chains, rows / chains);
        Mixing[] columns = control.Map(draws.Length / rows, c => diagnostics.Of(draws[(c * rows)..((c + 1) * rows)]));
        return new Message
        {
            { "rhat", Array.ConvertAll(columns, column => column.Rhat) },
            { "essBulk", Array.ConvertAll(columns, column => column.BulkEss) },
            { "essTail", Array.ConvertAll(columns, column => column.TailEss) },
        };
    }

    public static Message Describe(ParameterSpace space)
    {
        var rng = new Rng(1);
        double[] Globals(double[] theta) => space.HasEffects ? [.. space.GlobalPlaces.Select(i => theta[i])] : theta;
        return new Message
        {
            { "name", space.Parameters.Select(p => p.Name).ToArray() },
            { "transform", space.Parameters.Select(p => p.Transform.ToString()).ToArray() },
            { "family", space.Parameters.Select(p => p.Prior.Family.ToString()).ToArray() },
            { "first", space.Parameters.Select(p => p.Prior.First).ToArray() },
            { "second", space.Parameters.Select(p => p.Prior.Second).ToArray() },
            { "isPerPrevious", space.Parameters.Select(p => p.PriorIsPerPrevious ? 1 : 0).ToArray() },
            {
                "priorDraws",
                Message.ColumnMajor([
                    .. Enumerable
                        .Range(0, PriorDraws)
                        .Select(_ => Globals(space.DrawFromPrior(rng, withEffects: false))),
                ])
            },
        };
    }
}
