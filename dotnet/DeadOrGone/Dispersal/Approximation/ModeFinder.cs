using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal.Approximation;

/// <summary>Finds a model's modes on a rough likelihood.</summary>
internal sealed class ModeFinder(DispersalModel model, Rng rng, RunControl control)
{
    /// <summary>
    /// The search for modes runs on a sample of a large study: this cost, but at least this many rows.
    /// </summary>
    private const int SearchedCost = 3000,
        SearchedRows = 400;

    /// <summary>The errors allowed in each panel of ages, and in the quadrature over unknown ages.</summary>
    private const double PanelTolerance = 0.01,
        QuadratureTolerance = 1;
    private readonly ParameterSpace _space = model.Layout.Space;
    private readonly FullSum _sums = new(model, control);

    public (NormalApproximation[] Modes, DispersalLikelihood Rough, Resolution Level) Modes(Block[] condensed)
    {
        var coarse = new Compression(model, _space.Constrain([_space.Start()]), PanelTolerance, control);
        Block[] rough = coarse.Apply(condensed);
        double share = Math.Max(
            SearchedCost / (double)_sums.Cost(rough),
            SearchedRows / (double)model.Blocks.Sum(block => block.Rows.Length)
        );
        Block[]? sample =
            share > 0.5 || !Ablation.Uses(Technique.SearchOnASample)
                ? null
                : coarse.Apply(new Separation(model.Settings).Of(model.Blocks.Select(block => block.Sample(share))));
        // Wide panels put ripples in the likelihood of a narrow age at arrival, and a mode may be one of those.
        for (Resolution level = default; ;)
        {
            var likelihood = new DispersalLikelihood(model, model.Batches(rough, level));
            ModeSearch search = Search(likelihood);
            NormalApproximation[] modes = sample is null
                ? search.From(_space.Start())
                : search.From(_space.Start(), Search(new(model, model.Batches(sample, level))));
            double[][] thetas = Array.ConvertAll(modes, mode => _space.AtLeading(mode.Mode));
            int needed = _sums.Resolve(rough, thetas, level, QuadratureTolerance).Narrowing;
            if (needed == level.Narrowing)
                return (modes, likelihood, level);
            level = level with { Narrowing = Math.Min(needed, level.Narrowing + 2) };
        }
    }

    private ModeSearch Search(DispersalLikelihood likelihood)
    {
        int[] unsexed = [.. model.Blocks.Where(block => block.Form.IsMixture).Select(block => block.Group).Distinct()];
        return new(_space.SearchPosterior(likelihood), rng, control)
        {
            Scatter = _space.Scatter,
            Mirrors = point => _space.InOrderOfTheta(point, ordered => model.Layout.SwappedSexes(ordered, unsexed)),
        };
    }
}
