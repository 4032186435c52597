using System.Numerics.Tensors;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using MathNet.Numerics.LinearAlgebra;

namespace DeadOrGone.Encounters;

/// <summary>One end of an interval, and the parameters that reach it. Infinite where the likelihood never falls far enough.</summary>
public sealed record Limit(double Value, double[] Point);

/// <summary>
/// Profile-likelihood intervals. At a boundary the information matrix treats the rate that lies on it as known, and so
/// understates everything else; a profile lets that rate move back inside.
/// </summary>
public sealed class Profile
{
    private const int MostTrials = 14;
    private const double FaintBarrier = 1e-4;
    private readonly EncounterModel _model;
    private readonly RunControl _control;
    private readonly double[] _maximum,
        _inner;
    private readonly double _height;
    private readonly Matrix<double> _covariance;

    public Profile(EncounterModel model, double[] maximum, RunControl control)
    {
        (_model, _maximum, _control) = (model, maximum, control);
        _height = new EncounterLikelihood(model) { RespectWalls = false }.Evaluate(maximum, new double[maximum.Length]);
        var held = new EncounterLikelihood(model) { PseudoCount = 0.1 };
        _inner = Optimiser.Maximise(held, maximum, 1e-6, control).Point;
        Matrix<double> curvature = Optimiser.Curvature(held, _inner, control, 2e-5);
        _covariance = double.IsFinite(curvature.FrobeniusNorm())
            ? curvature.MapEigenvalues(value => 1 / Math.Max(Math.Abs(value), 0.01))
            : Matrix<double>.Build.DenseIdentity(maximum.Length);
    }

    /// <param name="quantity">A smooth function of the parameters, on a scale without bounds.</param>
    /// <param name="reach">The signed root of twice the fall in log likelihood: its sign picks the end.</param>
    public Limit At(ILogDensity quantity, double reach)
    {
        var gradient = new double[_maximum.Length];
        double estimate = quantity.Evaluate(_maximum, gradient);
        Vector<double> slope = CreateVector.Dense(gradient),
            bent = _covariance * slope;
        double variance = slope.DotProduct(bent),
            error = Math.Sqrt(variance),
            farthest = 30 * slope.L2Norm();
        var pulled = new Pulled(new EncounterLikelihood(_model), quantity, 25 / variance);
        double[][] inverse = (_covariance - bent.OuterProduct(bent) * (25 / (26 * variance))).ToRowArrays();

        Trial inside = new(0, estimate, 0, _maximum);
        Trial? outside = null;
        double wanted = Math.Abs(reach),
            pull = Math.Min(wanted * error, farthest / 4);
        for (int attempt = 0; attempt < MostTrials; attempt++)
        {
            pulled.Target = estimate + Math.Sign(reach) * pull;
            Trial trial = Try(pulled, pull, inside.Point, inverse);
            if (Math.Abs(trial.Root - wanted) < 0.004)
                return new Limit(estimate + (trial.Value - estimate) * wanted / trial.Root, trial.Point);
            if (trial.Root < wanted)
                inside = trial;
            else
                outside = trial;
            if (outside is null && pull >= farthest)
                break;
            pull = outside is null
                ? Math.Min(farthest, pull * Math.Clamp(wanted / trial.Root, 1.02, 3))
                : inside.Pull + (outside.Pull - inside.Pull) * Math.Clamp(Share(inside, outside, wanted), 0.03, 0.97);
        }
        return outside is null
            ? new Limit(reach * double.PositiveInfinity, inside.Point)
            : new Limit(inside.Value + (outside.Value - inside.Value) * Share(inside, outside, wanted), inside.Point);
    }

    private static double Share(Trial inside, Trial outside, double root) =>
        (root - inside.Root) / (Math.Min(outside.Root, 1e3) - inside.Root);

    /// <summary>Climbs from the last point, and from well inside the boundaries, since a rate that lies on one has no slope.</summary>
    private Trial Try(Pulled pulled, double pull, double[] last, double[][] inverse)
    {
        pulled.Likelihood.PseudoCount = 0.1;
        double[] within = Optimiser.Maximise(pulled, _inner, 1e-3, _control, inverse).Point;
        pulled.Likelihood.PseudoCount = FaintBarrier;
        double[] point = new[] { within, last }
            .Select(start => Optimiser.Maximise(pulled, start, 1e-5, _control, inverse))
            .MaxBy(peak => peak.Value)!
            .Point;
        pulled.Likelihood.PseudoCount = 0;
        var unused = new double[point.Length];
        double fall = _height - pulled.Likelihood.Evaluate(point, unused);
        return new Trial(pull, pulled.Quantity.Evaluate(point, unused), Math.Sqrt(2 * Math.Max(fall, 1e-12)), point);
    }

    private sealed record Trial(double Pull, double Value, double Root, double[] Point);

    /// <summary>The likelihood with a spring that draws the quantity to a target. Wherever that peaks lies on the profile.</summary>
    private sealed class Pulled(EncounterLikelihood likelihood, ILogDensity quantity, double stiffness) : ILogDensity
    {
        private readonly double[] _slope = new double[likelihood.Dimension];

        public EncounterLikelihood Likelihood => likelihood;

        public ILogDensity Quantity => quantity;

        public double Target { get; set; }

        public int Dimension => likelihood.Dimension;

        public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
        {
            double value = likelihood.Evaluate(point, gradient),
                gap = Target - quantity.Evaluate(point, _slope);
            TensorPrimitives.MultiplyAdd(_slope, stiffness * gap, gradient, gradient);
            return value - 0.5 * stiffness * gap * gap;
        }
    }
}
