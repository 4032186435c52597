using DeadOrGone.Dispersal.Approximation;
using DeadOrGone.Dispersal.Model;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal.Fitting;

/// <summary>The draws of one model on its parameters' own scales.</summary>
/// <param name="Rows">The terms of the sampled likelihood.</param>
/// <param name="LargestGap">
/// Between the sampled log likelihood and the full sum, over the draws that were checked.
/// </param>
public sealed record DispersalFit(
    DispersalModel Model,
    Chain[] Chains,
    Route Route,
    int Rows,
    double LargestGap,
    int Refits
);

/// <summary>Samples each model, checks its likelihood at the draws, and samples again if that was too coarse.</summary>
public sealed class DispersalFitter(SamplerSettings settings, RunControl control)
{
    public ApproximationSettings Approximation { get; init; } = new();

    public DispersalFit[] Fit(DispersalModel[] models)
    {
        var approximator = new Approximator(Approximation, settings, control);
        var fits = new DispersalFit[models.Length];
        control.Expect(models.Length * settings.Iterations);
        SamplingTarget[] targets = control.Map(models.Length, m => approximator.First(models[m], m));
        while (targets.Length > 0)
        {
            Chain[][] runs = Chain.Run(
                Array.ConvertAll(targets, target => target.Problem(c => settings.Stream(target.Index, c), control)),
                settings,
                control
            );
            List<SamplingTarget> refits = [];
            foreach ((SamplingTarget target, Chain[] unbounded) in targets.Zip(runs))
            {
                Chain[] chains = control.Map(unbounded.Length, c => unbounded[c].Constrained(target.Space));
                var check = new GapCheck(target, chains, control);
                fits[target.Index] = new(target.Model, chains, target.Route, target.Rows, check.Gap, target.Refits);
                if (check.NeedsRefit)
                    refits.Add(approximator.Finer(target, unbounded, check.Draws));
            }
            targets = [.. refits];
            control.Expect(targets.Length * settings.Iterations);
        }
        return fits;
    }
}
