using DeadOrGone.Sampling;

namespace DeadOrGone.Spatial;

/// <summary>The likelihood given every animal's whole path and time of death, from tallies of them.</summary>
internal sealed class CompleteLikelihood : ILikelihood
{
    private readonly int _firstShape;

    public CompleteLikelihood(SpatialModel model)
    {
        int next = 0;
        Rates Add(Submodel submodel, bool isProbability)
        {
            var rates = new Rates(submodel, next, isProbability);
            next += submodel.Parameters.Length;
            return rates;
        }

        (Survival, Recapture) = (Add(model.Survival, true), Add(model.Recapture, true));
        Scales = Array.ConvertAll(model.Movement, axis => Add(axis, false));
        _firstShape = model.Kernel == KernelKind.T ? next : -1;
        var capacities = new int[model.Movement.Length > 0 ? model.Movement[0].Design.Rows : 0];
        foreach (Track track in model.Tracks)
        {
            for (int t = track.Occasions[0]; t < model.Gaps.Length; t++)
            {
                Survival.Spans[model.Survival.Rows[track.Pattern][t]] = model.Gaps[t] / model.SurvivalSpan;
                if (capacities.Length > 0)
                    capacities[model.Movement[0].Rows[track.Pattern][t]]++;
            }
        }
        Kernels = Array.ConvertAll(model.Movement, _ => Kernel.Create(model.Kernel, capacities));
    }

    public Rates Survival { get; }

    public Rates Recapture { get; }

    public Rates[] Scales { get; }

    public Kernel[] Kernels { get; }

    public void ClearTallies()
    {
        Survival.Clear();
        Recapture.Clear();
        foreach (Rates scale in Scales)
            scale.Clear();
        foreach (Kernel kernel in Kernels)
            kernel.ClearTally();
    }

    /// <summary>Adds what the rates have gathered in <see cref="Rates.ByLog"/> to the gradient.</summary>
    public void PassOn(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        Survival.PassOn(theta, gradient);
        Recapture.PassOn(theta, gradient);
        foreach (Rates scale in Scales)
            scale.PassOn(theta, gradient);
    }

    /// <summary>
    /// Tallies the intervals up to each animal's last sighting, with every miss as a failure to recapture it.
    /// </summary>
    public void TallyKnownLives(SpatialModel model)
    {
        foreach (Track track in model.Tracks)
        {
            (int[] survival, int[] recapture) = (
                model.Survival.Rows[track.Pattern],
                model.Recapture.Rows[track.Pattern]
            );
            for (int t = track.Occasions[0], capture = 1; capture < track.Occasions.Length; t++)
            {
                bool seen = track.Occasions[capture] == t + 1;
                Survival.Yes[survival[t]]++;
                (seen ? Recapture.Yes : Recapture.No)[recapture[t]]++;
                capture += seen ? 1 : 0;
            }
        }
    }

    /// <summary>Also leaves every rate and kernel set to θ.</summary>
    public double LogLikelihood(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        double total = Survival.Binomial(theta, gradient) + Recapture.Binomial(theta, gradient);
        for (int axis = 0; axis < Scales.Length; axis++)
        {
            if (_firstShape >= 0)
                Kernels[axis].SetShape(theta[_firstShape + axis]);
            total += Scales[axis].Steps(Kernels[axis], theta, gradient, out double byShape);
            if (_firstShape >= 0)
                gradient[_firstShape + axis] += byShape;
        }
        return total;
    }
}
