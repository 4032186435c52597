using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using MathNet.Numerics.LinearAlgebra;

namespace DeadOrGone.Encounters;

/// <summary>The highest maximum found, the observed information there, and the peak that each start reached.</summary>
/// <param name="InnerInformation">
/// The information with recapture and recovery held off 0 and 1. Where a ridge ends in such a boundary, the information at
/// the maximum hides the ridge, and this shows it.
/// </param>
public sealed record Maximum(Peak Peak, Matrix<double> Information, Matrix<double> InnerInformation, Peak[] Peaks);

/// <summary>Searches from several starts, since these likelihoods can have several modes.</summary>
/// <param name="units">For each formula, the parameters that raise its predictor by 1 throughout: causes first.</param>
public sealed class MaximumLikelihood(EncounterModel model, double[][] units, RunControl control)
{
    private const double Tolerance = 1e-9;

    /// <summary>The usual length of an interval, for which the starts are moderate.</summary>
    public double UsualSpan { get; init; } = 1;

    public Maximum Find(int starts, int seed)
    {
        Peak[] peaks = control.Map(starts, start => Climb(start, new Rng(seed, start)));
        Peak best = peaks.MaxBy(peak => peak.Value)!;
        if (!double.IsFinite(best.Value))
            throw new InputException(
                "No start makes these histories possible under the model. Check `fixed`, or use another `link`."
            );
        var likelihood = new EncounterLikelihood(model) { RespectWalls = false };
        var inner = new EncounterLikelihood(model) { DetectionPseudoCount = 0.25, PseudoCount = 1e-3 };
        double[] innerPoint = Optimiser.Maximise(inner, best.Point, 1e-6, control).Point;
        (inner.PseudoCount, inner.RespectWalls) = (0, false);
        return new Maximum(
            best,
            Optimiser.Curvature(likelihood, best.Point, control, 2e-5),
            Optimiser.Curvature(inner, innerPoint, control, 2e-5),
            peaks
        );
    }

    /// <summary>Flat rates: moderate ones without a generator, and random ones with it.</summary>
    public double[] Start(Rng? rng)
    {
        int causes = model.Mortality.Formulas.Length;
        var point = new double[model.Basis.Columns];
        foreach ((int formula, double[] unit) in units.Index())
        {
            double share = rng is null ? 0.4 : 0.05 + 0.85 * rng.NextDouble();
            double level =
                formula < causes
                    ? MortalityLink.Predictor(
                        model.Mortality.Link,
                        (1 - Math.Pow(1 - 0.7 * share, 1 / UsualSpan)) / causes
                    )
                    : Scalar.Logit(share);
            for (int k = 0; k < point.Length; k++)
                point[k] += level * unit[k];
        }
        return point;
    }

    private Peak Climb(int start, Rng rng)
    {
        var likelihood = new EncounterLikelihood(model);
        double[] point = Start(start == 0 ? null : rng);
        // A barrier stops an early leap onto a flat boundary, but also draws all starts to one mode. So half go without.
        double[] barriers =
            likelihood.HasWalls ? [0.1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8]
            : start % 2 == 0 ? [0.1, 1e-3]
            : [1e-3];
        bool converged = true;
        foreach (double barrier in barriers)
        {
            likelihood.PseudoCount = barrier;
            (point, _, converged) = Optimiser.Maximise(
                likelihood,
                point,
                1e-3 * barrier,
                control,
                InverseCurvature(likelihood, point, barrier)
            );
        }
        likelihood.PseudoCount = 0;
        Peak peak = Optimiser.Maximise(likelihood, point, Tolerance, control, InverseCurvature(likelihood, point, 0));
        // Against a wall the slope never vanishes, so there the last barrier's search is the judge.
        return peak with { Converged = peak.Converged || (likelihood.HasWalls && converged) };
    }

    private double[][]? InverseCurvature(EncounterLikelihood likelihood, double[] point, double barrier)
    {
        Matrix<double> curvature = Optimiser.Curvature(
            likelihood,
            point,
            control,
            likelihood.HasWalls ? Math.Clamp(barrier / 100, 1e-9, 1e-5) : 1e-6,
            rough: !likelihood.HasWalls
        );
        return double.IsFinite(curvature.FrobeniusNorm())
            ? curvature.MapEigenvalues(value => 1 / Math.Max(Math.Abs(value), barrier + 1e-3)).ToRowArrays()
            : null;
    }
}
