using DeadOrGone.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace DeadOrGone.Sampling;

/// <summary>NUTS at one mode, with the coordinates, metric and step size that its warm-up finds.</summary>
internal sealed class TunedSampler
{
    /// <summary>
    /// The shares of warm-up at which the metric is refitted. After <see cref="Explored"/> only the step size is tuned.
    /// </summary>
    private static readonly double[] WindowEnds = [0.1, 0.25];
    private readonly (ILogDensity Density, SamplerSettings Settings, Rng Rng, RunControl Control) _given;
    private readonly List<double[]> _positions = [],
        _gradients = [];
    private readonly Lazy<(
        Vector<double> Centre,
        Matrix<double> Root,
        Matrix<double> Inverse,
        double LogVolume
    )> _shape;
    private TransportedDensity? _transported;
    private Nuts _sampler;
    private StepSize _stepSize;
    private double? _correction;

    public TunedSampler(
        ILogDensity density,
        NormalApproximation mode,
        SamplerSettings settings,
        Rng rng,
        RunControl control
    )
    {
        _given = (density, settings, rng, control);
        _sampler = new Nuts(
            density,
            mode.Draw(density, rng, 1.5),
            new Metric(mode.Spread, density.Dimension),
            rng,
            control
        );
        _stepSize = new StepSize(0.3, settings.TargetAcceptance);
        _shape = new(() =>
        {
            Matrix<double> factor = _sampler.Metric.Factor,
                root = factor.TransposeAndMultiply(factor).MapEigenvalues(Math.Sqrt),
                visited = CreateMatrix.DenseOfRowArrays(
                    Settled(_positions).Select(point => point[..mode.Mode.Length]).Append(mode.Mode)
                );
            return (visited.ColumnSums() / visited.RowCount, root, root.Inverse(), root.Cholesky().DeterminantLn);
        });
    }

    /// <summary>See <see cref="Problem.Correction"/>. Warm-up goes without it.</summary>
    public Func<double[], double>? Correction { get; init; }

    public double StepSize => _stepSize.Settled;

    public double[] Position => _transported?.Plain(_sampler.Position) ?? _sampler.Position;

    /// <summary>That of the slowest coordinate in warm-up.</summary>
    public double AutocorrelationTime =>
        _positions.Count < 30 ? 1 : Diagnostics.SlowestAutocorrelationTime(Settled(_positions));

    /// <summary>The iterations of warm-up after which the chains pool what they have seen.</summary>
    public static int Explored(SamplerSettings settings) => (int)(0.6 * settings.Warmup);

    /// <summary>
    /// Gives the samplers of one mode, one from each chain, the coordinates and metric that all their draws suggest.
    /// </summary>
    /// <param name="mayTransport">Jumps between modes need linear coordinates.</param>
    public static void Pool(TunedSampler[] samplers, bool mayTransport)
    {
        if (samplers[0]._positions.Count < 10)
            return;
        double[][] positions = [.. samplers.SelectMany(sampler => Settled(sampler._positions))],
            gradients = [.. samplers.SelectMany(sampler => Settled(sampler._gradients))];
        ILogDensity first = samplers[0]._given.Density;
        TransportMap? map =
            mayTransport && Ablation.Uses(Technique.TransportMap) ? TransportMapFit.Of(positions, first.Leading) : null;
        Metric metric = samplers[0]._sampler.Metric;
        if (map is not null)
        {
            var density = new TransportedDensity(first, map);
            positions = Array.ConvertAll(positions, map.Inverse);
            gradients = [.. positions.Zip(gradients, density.Gradient)];
            metric = metric.With(CreateMatrix.DenseIdentity<double>(first.Leading));
        }
        metric = metric.Refit(positions, gradients);
        foreach (TunedSampler sampler in samplers)
            sampler.Adopt(map, metric);
    }

    /// <summary>One iteration of warm-up.</summary>
    public Transition WarmUp()
    {
        Transition transition = Move(_stepSize.Current);
        _stepSize.Learn(transition.Acceptance);
        if (_positions.Count == Explored(_given.Settings))
            return transition;
        _positions.Add(_sampler.Position);
        _gradients.Add(_sampler.Gradient);
        if (
            _positions.Count >= 10
            && Array.Exists(WindowEnds, share => (int)(share * _given.Settings.Warmup) == _positions.Count)
        )
            Adopt(null, _sampler.Metric.Refit(Settled(_positions), Settled(_gradients)));
        return transition;
    }

    public Transition Step()
    {
        _correction ??= Correction?.Invoke(Position);
        return Move(StepSize);
    }

    public void Refresh() => _sampler.Refresh();

    /// <summary>
    /// A Metropolis jump from the other sampler's mode to this one: y = centre + Σ^½ Σ′^−½ (x − centre′), where the
    /// primes mark the other's. True if it is accepted.
    /// </summary>
    public bool TakeOver(TunedSampler other, Rng rng)
    {
        var (from, to) = (other._shape.Value, _shape.Value);
        (double[] point, int leading) = (other.Position, to.Centre.Count);
        _sampler.MoveTo([
            .. to.Centre + to.Root * (from.Inverse * (CreateVector.Dense(point[..leading]) - from.Centre)),
            .. point[leading..],
        ]);
        return Math.Log(rng.NextDouble())
            < _sampler.LogDensity - other._sampler.LogDensity + to.LogVolume - from.LogVolume;
    }

    /// <summary>The oldest draws are left out: they remember the start.</summary>
    private static List<double[]> Settled(List<double[]> rows) => rows[(rows.Count / 5)..];

    /// <summary>
    /// A step x → y is reversible under the surrogate, so accepting it with chance min(1, exp(c(y) − c(x))) makes it
    /// exact, where c is the correction (the surrogate transition method of Liu 2001).
    /// </summary>
    private Transition Move(double stepSize)
    {
        if (_correction is not double current)
            return _sampler.Step(stepSize);
        double[] before = _sampler.Position;
        Transition transition = _sampler.Step(stepSize);
        double proposed = Correction!(Position);
        if (Math.Log(_given.Rng.NextDouble()) < proposed - current || !double.IsFinite(current))
        {
            _correction = proposed;
            return transition;
        }
        _sampler.MoveTo(before);
        return transition with { WasRejected = true };
    }

    private void Adopt(TransportMap? map, Metric metric)
    {
        (_sampler.Metric, _stepSize) = (metric, new StepSize(_stepSize.Settled, _given.Settings.TargetAcceptance));
        if (map is null)
            return;
        _transported = new TransportedDensity(_given.Density, map);
        _sampler = new Nuts(_transported, map.Inverse(_sampler.Position), metric, _given.Rng, _given.Control);
    }
}
