using DeadOrGone.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace DeadOrGone.Sampling;

/// <summary>NUTS at one mode, with the coordinates, metric and step size that its warm-up finds.</summary>
internal sealed class TunedSampler
{
    /// <summary>The shares of warm-up at which the metric is refitted. After <see cref="Explored"/> only the step size is tuned.</summary>
    private static readonly double[] WindowEnds = [0.1, 0.25];

    /// <summary>Tails, by the sds at which they begin, and the extra steps that each gets.</summary>
    private static readonly (double From, int Steps)[] Tails = [(7, 20), (4.5, 5)];
    private readonly (ILogDensity Density, SamplerSettings Settings, Rng Rng, RunControl Control) _given;
    private readonly List<double[]> _positions = [],
        _slopes = [];
    private readonly Lazy<(
        Vector<double> Centre,
        Matrix<double> Root,
        Matrix<double> Inverse,
        double LogVolume
    )> _shape;
    private TransportedDensity? _straightened;
    private Nuts _sampler;
    private StepSize _stepSize;
    private double? _correction;

    public TunedSampler(ILogDensity density, NormalApproximation mode, SamplerSettings settings, Rng rng, RunControl control)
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

    public double[] Position => _straightened?.Plain(_sampler.Position) ?? _sampler.Position;

    /// <summary>That of the slowest coordinate in warm-up.</summary>
    public double AutocorrelationTime =>
        _positions.Count < 30 ? 1 : Diagnostics.SlowestAutocorrelationTime(Settled(_positions));

    /// <summary>The iterations of warm-up after which the chains pool what they have seen.</summary>
    public static int Explored(SamplerSettings settings) => (int)(0.6 * settings.Warmup);

    /// <summary>Gives the samplers of one mode, one from each chain, the coordinates and metric that all their draws suggest.</summary>
    /// <param name="straighten">Jumps between modes need linear coordinates.</param>
    public static void Pool(TunedSampler[] samplers, bool straighten)
    {
        if (samplers[0]._positions.Count < 10)
            return;
        double[][] positions = [.. samplers.SelectMany(sampler => Settled(sampler._positions))],
            slopes = [.. samplers.SelectMany(sampler => Settled(sampler._slopes))];
        ILogDensity first = samplers[0]._given.Density;
        TransportMap? map = straighten ? TransportMapFit.Of(positions, first.Leading) : null;
        Metric metric = samplers[0]._sampler.Metric;
        if (map is not null)
        {
            var density = new TransportedDensity(first, map);
            positions = Array.ConvertAll(positions, map.Inverse);
            slopes = [.. positions.Zip(slopes, density.Gradient)];
            metric = metric.With(CreateMatrix.DenseIdentity<double>(first.Leading));
        }
        metric = metric.Refit(positions, slopes);
        foreach (TunedSampler sampler in samplers)
            sampler.Adopt(map, metric);
    }

    /// <summary>One iteration of warm-up.</summary>
    public Transition Learn()
    {
        Transition transition = Step(_stepSize.Current);
        _stepSize.Learn(transition.Acceptance);
        if (_positions.Count == Explored(_given.Settings))
            return transition;
        _positions.Add(_sampler.Position);
        _slopes.Add(_sampler.Gradient);
        if (
            _positions.Count >= 10
            && Array.Exists(WindowEnds, share => (int)(share * _given.Settings.Warmup) == _positions.Count)
        )
            Adopt(null, _sampler.Metric.Refit(Settled(_positions), Settled(_slopes)));
        return transition;
    }

    public Transition Step()
    {
        _correction ??= Correction?.Invoke(Position);
        return Step(StepSize);
    }

    public void Refresh() => _sampler.Refresh();

    /// <summary>Proposes the point that lies in this mode as the other sampler's lies in its own. True if that is accepted.</summary>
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
    /// The metric suits the bulk, and a chain can linger in a far tail. There it takes extra steps that may not leave the
    /// tail. They keep the posterior as it is, and soon bring the chain to the tail's near end, where its mass lies.
    /// </summary>
    private Transition Step(double stepSize)
    {
        Transition transition = Move(stepSize);
        double remoteness = _sampler.Remoteness();
        foreach ((double from, int steps) in Tails)
        {
            for (int step = 0; step < steps && remoteness > from; step++)
            {
                (double[] before, double? correction) = (_sampler.Position, _correction);
                Transition extra = Move(stepSize);
                transition = transition with
                {
                    Gradients = transition.Gradients + extra.Gradients,
                    Divergent = transition.Divergent || extra.Divergent,
                };
                if (_sampler.Remoteness() > from)
                    continue;
                _sampler.MoveTo(before);
                _correction = correction;
            }
        }
        return transition;
    }

    /// <summary>A step is reversible under the guide, so a Metropolis test on the correction alone makes it exact (Liu 2001).</summary>
    private Transition Move(double stepSize)
    {
        if (_correction is not double current)
            return _sampler.Step(stepSize);
        double[] before = _sampler.Position;
        Transition transition = _sampler.Step(stepSize);
        double proposed = Correction!(Position);
        if (Math.Log(_given.Rng.NextDouble()) < proposed - current || !double.IsFinite(current))
            _correction = proposed;
        else
            _sampler.MoveTo(before);
        return transition;
    }

    private void Adopt(TransportMap? map, Metric metric)
    {
        (_sampler.Metric, _stepSize) = (metric, new StepSize(_stepSize.Settled, _given.Settings.TargetAcceptance));
        if (map is null)
            return;
        _straightened = new TransportedDensity(_given.Density, map);
        _sampler = new Nuts(_straightened, map.Inverse(_sampler.Position), metric, _given.Rng, _given.Control);
    }
}
