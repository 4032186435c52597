using System.Numerics.Tensors;
using DeadOrGone.Numerics;

namespace DeadOrGone.Sampling;

/// <summary>A likelihood on its parameters' own scales.</summary>
public interface ILikelihood
{
    /// <summary>The log likelihood. Its gradient is added to the one given.</summary>
    double LogLikelihood(ReadOnlySpan<double> theta, Span<double> gradient);
}

/// <summary>
/// Named, bounded parameters with their priors, and the map to them from unbounded space. A point has the global
/// parameters first, in the order of θ, then the smooths' coefficients, and last the random effects.
/// </summary>
public sealed class ParameterSpace
{
    private readonly Parameter[] _parameters,
        _globals;

    /// <summary>Where each global parameter is in θ.</summary>
    private readonly int[] _places;

    /// <summary>Where each coordinate of a point is in θ.</summary>
    private readonly int[] _order;
    private readonly EffectPlaces[] _terms;
    private readonly EffectEvidence[] _evidence;

    public ParameterSpace(IEnumerable<Parameter> parameters)
        : this([.. parameters], null) { }

    private ParameterSpace(Parameter[] parameters, EffectEvidence[]? evidence)
    {
        _parameters = parameters;
        _places = [.. Enumerable.Range(0, Count).Where(i => parameters[i].Transform != Transform.Effect)];
        // Effects may lie between a parameter and its partner in θ, and do not among the globals.
        _globals =
        [
            .. _places.Select(
                (i, k) =>
                    parameters[i] with
                    {
                        PartnerOffset = Array.BinarySearch(_places, i + parameters[i].PartnerOffset) - k,
                    }
            ),
        ];
        List<EffectPlaces> terms = [];
        List<int> order = [.. _places];
        foreach (
            int k in Enumerable
                .Range(0, Globals)
                .Where(k => _globals[k].Transform == Transform.Spread)
                .OrderBy(k => !_globals[k].IsSmooth)
        )
        {
            int count = (k + 1 < Globals ? _places[k + 1] : Count) - _places[k] - 1;
            terms.Add(new EffectPlaces(k, order.Count, _places[k] + 1, count, _globals[k].IsSmooth));
            order.AddRange(Enumerable.Range(_places[k] + 1, count));
        }
        (_terms, _order) = ([.. terms], [.. order]);
        Leading = Globals + _terms.Where(term => term.IsSmooth).Sum(term => term.Count);
        _evidence = evidence ?? Array.ConvertAll(_terms, term => EffectEvidence.None(term.Count));
    }

    public IReadOnlyList<Parameter> Parameters => _parameters;

    public int Count => _parameters.Length;

    /// <summary>The number of parameters that are neither smooths' coefficients nor random effects.</summary>
    public int Globals => _places.Length;

    /// <summary>
    /// The number of global parameters and smooths' coefficients: those that modes and the dense metric cover.
    /// </summary>
    public int Leading { get; }

    public IReadOnlyList<int> GlobalPlaces => _places;

    /// <summary>Whether it has a random term or a smooth.</summary>
    public bool HasEffects => _terms.Length > 0;

    public bool HasRandomEffects => Count > Leading;

    /// <param name="logPriors">
    /// Filled with the global parameters' log prior density at each point, if it is given.
    /// </param>
    public double[][] Constrain(IEnumerable<double[]> points, double[]? logPriors = null)
    {
        var posterior = new UnboundedPosterior(this, null);
        return
        [
            .. points.Select(
                (point, i) =>
                {
                    (double logPrior, _) = posterior.Forward(point);
                    logPriors?[i] = logPrior;
                    return posterior.Theta.ToArray();
                }
            ),
        ];
    }

    /// <summary>
    /// The draws at which to check an approximation: evenly spaced ones, and those at which some parameter is extreme.
    /// </summary>
    public double[][] Representatives(double[][] draws, int spaced) =>
        [
            .. Enumerable
                .Range(0, spaced)
                .Select(i => draws[(int)((long)i * draws.Length / spaced)])
                .Concat(_order[..Leading].SelectMany(p => new[] { draws.MinBy(d => d[p])!, draws.MaxBy(d => d[p])! }))
                .Distinct(),
        ];

    /// <summary>An unbounded point from the prior.</summary>
    public double[] Scatter(Rng rng) => Unconstrain(DrawFromPrior(rng));

    public double[] Unconstrain(double[] theta)
    {
        double[] point =
        [
            .. new UnboundedMap(_globals).Inverse(Array.ConvertAll(_places, i => theta[i])),
            .. new double[Count - Globals],
        ];
        foreach (EffectMap map in Maps())
            map.Inverse(theta, point);
        return point;
    }

    public double[] Start() => Unconstrain([.. _parameters.Select(p => p.Start)]);

    /// <param name="withEffects">Otherwise they are left at 0.</param>
    public double[] DrawFromPrior(Rng rng, bool withEffects = true)
    {
        var theta = new double[Count];
        foreach (int i in _places)
        {
            Parameter p = _parameters[i];
            theta[i] = p.Prior.Draw(rng, p.IsPositive) * (p.PriorIsPerPrevious ? theta[i + p.PartnerOffset] : 1);
        }
        foreach (EffectPlaces term in withEffects ? _terms : [])
        {
            for (int j = 0; j < term.Count; j++)
                theta[term.InTheta + j] = theta[term.InTheta - 1] * rng.Normal();
        }
        return theta;
    }

    public ILogDensity Posterior(ILikelihood likelihood) => new UnboundedPosterior(this, likelihood);

    /// <summary>
    /// The same parameters, with the effects standardised by what the data say near a point of this space.
    /// </summary>
    public ParameterSpace StandardisedAt(double[] point, ILikelihood likelihood, RunControl control) =>
        !HasEffects
            ? this
            : new(
                _parameters,
                new EffectSurvey(
                    new ParameterSpace(_parameters).Posterior(likelihood),
                    _terms,
                    point,
                    Constrain([point])[0],
                    control
                ).Evidence()
                    ?? _evidence
            );

    /// <summary>
    /// The density for a first search for modes. Each smooth's sd is held at its start: before the coefficients are
    /// standardised, the joint mode says little of it, and each of its signs would count as a mode.
    /// </summary>
    public ILogDensity SearchPosterior(ILikelihood likelihood) =>
        Leading == Globals
            ? Posterior(likelihood)
            : new PinnedDensity(
                Posterior(likelihood),
                [.. _terms.Where(term => term.IsSmooth).Select(term => (term.Spread, _globals[term.Spread].Start))]
            );

    /// <summary>The parameters at some leading coordinates, with those of the random effects at 0.</summary>
    public double[] AtLeading(double[] leading) => Constrain([WithZeros(leading)])[0];

    /// <summary>Applies a function of coordinates in the order of θ to some leading coordinates.</summary>
    public IEnumerable<double[]> InOrderOfTheta(double[] leading, Func<double[], IEnumerable<double[]>> images)
    {
        var ordered = new double[Count];
        for (int k = 0; k < Leading; k++)
            ordered[_order[k]] = leading[k];
        return images(ordered).Select(image => Array.ConvertAll(_order[..Leading], i => image[i]));
    }

    /// <summary>
    /// From the modes of <see cref="SearchPosterior"/>: the space in which to sample, and the modes in it.
    /// </summary>
    public (ParameterSpace Space, NormalApproximation[] Modes) Standardised(
        NormalApproximation[] modes,
        ILikelihood likelihood,
        Rng rng,
        RunControl control
    )
    {
        if (!HasEffects || !Ablation.Uses(Technique.StandardisedEffects))
            return (this, modes);
        const int FewestRounds = 4,
            MostRounds = 30;
        double[] AwayFromZero(double[] leading) =>
            [.. leading.Select((z, k) => IsSpread(k) ? Math.Max(Math.Abs(z), 0.2) : z)];
        (ParameterSpace space, double[] best) = (this, AwayFromZero(modes[0].Mode));
        double height = double.NaN;
        // With the effects standardised, the density is Laplace's approximation to that of the global parameters.
        for (int round = 1; round <= MostRounds; round++)
        {
            (ParameterSpace before, double[] theta) = (space, space.AtLeading(best));
            space = before.StandardisedAt(WithZeros(best), likelihood, control);
            Peak peak = Optimiser.Maximise(
                LeadingDensity.Of(space.Posterior(likelihood), []),
                space.WithSmoothsOf(theta, AwayFromZero(best)),
                1e-2,
                control
            );
            bool isSettled = Leading == Globals || Math.Abs(peak.Value - height) < 0.1;
            (best, height) = (peak.Point, peak.Value);
            if (round >= FewestRounds && isSettled)
                break;
        }
        double[] WithBestSpreads(NormalApproximation mode) =>
            space.WithSmoothsOf(AtLeading(mode.Mode), [.. mode.Mode.Select((z, k) => IsSpread(k) ? best[k] : z)]);
        return (
            space,
            new ModeSearch(space.Posterior(likelihood), rng, control).Near([
                best,
                .. modes.Skip(1).Select(WithBestSpreads),
            ])
        );
    }

    private bool IsSpread(int coordinate) => coordinate < Globals && _globals[coordinate].Transform == Transform.Spread;

    private double[] WithZeros(double[] leading) => [.. leading, .. new double[Count - leading.Length]];

    /// <summary>The leading coordinates, with those of the smooths set to give the coefficients in θ.</summary>
    private double[] WithSmoothsOf(double[] theta, double[] leading)
    {
        double[] point = WithZeros(leading);
        foreach (EffectMap map in Maps())
            map.Inverse(theta, point);
        return point[..Leading];
    }

    private EffectMap[] Maps() => [.. _terms.Zip(_evidence, (term, evidence) => new EffectMap(term, evidence))];

    private double LogPrior(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        double total = 0;
        for (int i = 0; i < _globals.Length; i++)
        {
            if (!_globals[i].PriorIsPerPrevious)
            {
                (double own, gradient[i]) = _globals[i].Prior.LogDensity(theta[i]);
                total += own;
                continue;
            }
            int partner = i + _globals[i].PartnerOffset;
            double unit = theta[partner];
            (double value, double slope) = _globals[i].Prior.LogDensity(theta[i] / unit);
            total += value - Math.Log(unit);
            gradient[i] = slope / unit;
            gradient[partner] -= (slope * theta[i] / unit + 1) / unit;
        }
        return total;
    }

    private sealed class UnboundedPosterior : ILogDensity
    {
        private readonly ParameterSpace _space;
        private readonly ILikelihood? _likelihood;
        private readonly UnboundedMap _map;
        private readonly EffectMap[] _effects;

        /// <summary>Without effects, the global parameters are θ itself.</summary>
        private readonly double[] _globals,
            _byGlobals,
            _byTheta;

        public UnboundedPosterior(ParameterSpace space, ILikelihood? likelihood)
        {
            (_space, _likelihood, _map, _effects) = (space, likelihood, new UnboundedMap(space._globals), space.Maps());
            (_globals, _byGlobals) = (new double[space.Globals], new double[space.Globals]);
            (Theta, _byTheta) = space.HasEffects
                ? (new double[space.Count], new double[space.Count])
                : (_globals, _byGlobals);
        }

        public double[] Theta { get; }

        public int Dimension => _space.Count;

        public int Leading => _space.Leading;

        /// <summary>Fills θ, and returns the log prior densities in the sampler's coordinates.</summary>
        public (double OfGlobals, double OfEffects) Forward(ReadOnlySpan<double> point)
        {
            double ofGlobals = _map.Forward(point[.._globals.Length], _globals) + _space.LogPrior(_globals, _byGlobals),
                ofEffects = 0;
            for (int k = 0; _effects.Length > 0 && k < _globals.Length; k++)
                Theta[_space._places[k]] = _globals[k];
            foreach (EffectMap effects in _effects)
                ofEffects += effects.Forward(point, Theta);
            return (ofGlobals, ofEffects);
        }

        public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
        {
            (double total, double ofEffects) = Forward(point);
            if (!double.IsFinite(total += ofEffects))
                return double.NegativeInfinity;
            if (_effects.Length > 0)
                Array.Clear(_byTheta);
            total += _likelihood!.LogLikelihood(Theta, _byTheta);
            for (int k = 0; _effects.Length > 0 && k < _globals.Length; k++)
                _byGlobals[k] += _byTheta[_space._places[k]];
            _map.Backward(_globals, _byGlobals, gradient);
            foreach (EffectMap effects in _effects)
                effects.Backward(point, _byTheta, gradient);
            return double.IsFinite(total + TensorPrimitives.Sum<double>(gradient)) ? total : double.NegativeInfinity;
        }
    }
}
