using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Spatial;

/// <summary>What a draw of the hidden paths shows.</summary>
/// <param name="Deviance">
/// −2 log of the chance of the sightings and their places given the paths, as JAGS counts it.
/// </param>
/// <param name="Living">At each occasion, the living animals that were marked before it.</param>
/// <param name="Outside">Those of them that are outside the area.</param>
public sealed record HiddenState(double Deviance, double[] Living, double[] Outside);

public sealed record SpatialDraws(Chain Chain, HiddenState[] States);

/// <summary>Sums the hidden paths out as far as is cheap, and samples what is left.</summary>
public static class SpatialFitter
{
    /// <summary>Half of the 0.01 that is promised, since only some of the draws are checked.</summary>
    private const double Tolerance = 0.005;

    public static SpatialDraws[] Fit(SpatialModel model, SamplerSettings settings, RunControl control) =>
        (
            OrdinaryLikelihood.Suits(model) ? FitOrdinary(model, settings, control)
            : RectangleLikelihood.Suits(model) ? FitInRectangle(model, settings, control)
            : null
        ) ?? SpatialChain.Fit(model, settings, control);

    private static SpatialDraws[] FitOrdinary(SpatialModel model, SamplerSettings settings, RunControl control)
    {
        OrdinaryLikelihood[] likelihoods = control.Map(settings.Chains, _ => new OrdinaryLikelihood(model));
        (ParameterSpace space, NormalApproximation[] modes) = Modes(model, likelihoods[0], settings, control);
        Chain[] chains = Sample(
            new Problem(c => space.Posterior(likelihoods[c]), modes, c => settings.Stream(0, c)),
            space,
            settings,
            control
        );
        return control.Map(chains.Length, c =>
        {
            Rng rng = settings.Stream(1, c);
            return new SpatialDraws(chains[c], Array.ConvertAll(chains[c].Draws, theta =>
                {
                    control.ThrowIfCancelled();
                    return likelihoods[c].DrawState(theta, rng);
                }));
        });
    }

    /// <summary>Null if a grid that is accurate enough would cost more than sampling the paths.</summary>
    private static SpatialDraws[]? FitInRectangle(SpatialModel model, SamplerSettings settings, RunControl control)
    {
        for (EndGrid grid = EndGrid.For(model); grid.IsCheap; grid = grid.Finer())
        {
            RectangleLikelihood[] likelihoods = control.Map(settings.Chains, c => new RectangleLikelihood(
                model,
                grid,
                settings.Stream(1, c)
            ));
            (ParameterSpace space, NormalApproximation[] modes) = Modes(model, likelihoods[0], settings, control);
            (RectangleLikelihood coarse, RectangleLikelihood fine) = (
                new(model, grid, new Rng(0)),
                new(model, grid.Finer().Finer(), new Rng(0))
            );
            bool Holds(IEnumerable<double[]> draws, double tolerance) =>
                draws.All(theta =>
                    Math.Abs(
                        coarse.LogLikelihood(theta, new double[theta.Length])
                            - fine.LogLikelihood(theta, new double[theta.Length])
                    ) <= tolerance
                );

            if (!Holds(modes.Select(mode => space.AtLeading(mode.Mode)), Tolerance / 5))
                continue;
            var problem = new Problem(c => space.Posterior(likelihoods[c]), modes, c => settings.Stream(0, c))
            {
                Hidden = likelihoods,
            };
            Chain[] chains = Sample(problem, space, settings, control);
            if (Holds(space.Representatives([.. chains.SelectMany(chain => chain.Draws)], 24), Tolerance))
                return
                [
                    .. chains.Zip(likelihoods, (chain, likelihood) => new SpatialDraws(chain, [.. likelihood.Kept])),
                ];
        }
        return null;
    }

    private static (ParameterSpace, NormalApproximation[]) Modes(
        SpatialModel model,
        ILikelihood likelihood,
        SamplerSettings settings,
        RunControl control
    )
    {
        (ParameterSpace space, Rng rng) = (model.Space(), settings.Stream(0, -1));
        return space.Standardised(
            new ModeSearch(space.Posterior(likelihood), rng, control).From(space.Start()),
            likelihood,
            rng,
            control
        );
    }

    private static Chain[] Sample(Problem problem, ParameterSpace space, SamplerSettings settings, RunControl control)
    {
        control.Expect(settings.Iterations);
        return Array.ConvertAll(Chain.Run([problem], settings, control)[0], chain => chain.Constrained(space));
    }
}
