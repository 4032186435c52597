using DeadOrGone.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace DeadOrGone.Sampling;

/// <summary>NUTS at one mode, with the step size and metric that its warm-up found.</summary>
internal sealed class TunedSampler
{
    /// <summary>The shares of warm-up at which the metric is refitted. The rest only tunes the step size.</summary>
    private static readonly double[] WindowEnds = [0.1, 0.25, 0.7];
    private readonly Nuts _sampler;
    private readonly Lazy<(Vector<double> Centre, Matrix<double> Root, Matrix<double> Inverse, double LogVolume)> _shape;

    public TunedSampler(ILogDensity density, Approximation mode, SamplerSettings settings, Rng rng, RunControl control)
    {
        _sampler = new Nuts(density, mode.Draw(density, rng, 1.5), new Metric(mode.Spread, density.Dimension), rng, control);
        var stepSize = new StepSize(0.3, settings.TargetAcceptance);
        List<double[]> positions = [],
            slopes = [];
        int[] refits = [.. WindowEnds.Select(share => (int)(share * settings.Warmup))];
        for (int i = 1; i <= settings.Warmup; i++)
        {
            Transition transition = _sampler.Step(stepSize.Current);
            WarmUpGradients += transition.Gradients;
            stepSize.Learn(transition.Acceptance);
            positions.Add(_sampler.Position);
            slopes.Add(_sampler.Gradient);
            control.Advance();
            if (!refits.Contains(i) || i < 10)
                continue;
            // The oldest draws are left out: they remember the start.
            _sampler.Metric = _sampler.Metric.Refit(positions[(i / 5)..], slopes[(i / 5)..]);
            stepSize = new StepSize(stepSize.Settled, settings.TargetAcceptance);
        }
        StepSize = stepSize.Settled;
        _shape = new(() =>
        {
            Matrix<double> factor = _sampler.Metric.Factor,
                root = factor.TransposeAndMultiply(factor).MapEigenvalues(Math.Sqrt),
                visited = CreateMatrix.DenseOfRowArrays(positions.Skip(positions.Count / 5).Select(point => point[..mode.Mode.Length]).Append(mode.Mode));
            return (visited.ColumnSums() / visited.RowCount, root, root.Inverse(), root.Cholesky().DeterminantLn);
        });
    }

    public double StepSize { get; }

    public long WarmUpGradients { get; }

    public double[] Position => _sampler.Position;

    public Transition Step() => _sampler.Step(StepSize);

    /// <summary>Proposes the point that lies in this mode as the other sampler's lies in its own. True if that is accepted.</summary>
    public bool TakeOver(TunedSampler other, Rng rng)
    {
        var (from, to) = (other._shape.Value, _shape.Value);
        (double[] point, int leading) = (other.Position, to.Centre.Count);
        _sampler.MoveTo([.. to.Centre + to.Root * (from.Inverse * (CreateVector.Dense(point[..leading]) - from.Centre)), .. point[leading..]]);
        return Math.Log(rng.NextDouble()) < _sampler.LogDensity - other._sampler.LogDensity + to.LogVolume - from.LogVolume;
    }
}
