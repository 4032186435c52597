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
/// Named, bounded parameters with their priors, and the map to them from unbounded space. A point has the leading
/// coordinates first, in the order of θ, and then those of the random effects.
/// </summary>
public sealed class ParameterSpace
{
    private readonly Parameter[] _parameters,
        _leading;

    /// <summary>Where each leading parameter is in θ.</summary>
    private readonly int[] _places;
    private readonly EffectPlaces[] _terms;
    private readonly EffectEvidence[] _evidence;

    public ParameterSpace(IEnumerable<Parameter> parameters)
        : this([.. parameters], null) { }

    private ParameterSpace(Parameter[] parameters, EffectEvidence[]? evidence)
    {
        _parameters = parameters;
        _places = [.. Enumerable.Range(0, Count).Where(i => parameters[i].Transform != Transform.Effect)];
        _leading = Array.ConvertAll(_places, i => parameters[i]);
        _terms =
        [
            .. from k in Enumerable.Range(0, Leading)
            where _leading[k].Transform == Transform.Spread
            select new EffectPlaces(
                k,
                Leading + _places[k] - k,
                _places[k] + 1,
                (k + 1 < Leading ? _places[k + 1] : Count) - _places[k] - 1
            ),
        ];
        _evidence = evidence ?? Array.ConvertAll(_terms, term => EffectEvidence.None(term.Count));
    }

    public IReadOnlyList<Parameter> Parameters => _parameters;

    public int Count => _parameters.Length;

    /// <summary>The number of parameters that are not random effects.</summary>
    public int Leading => _places.Length;

    public IReadOnlyList<int> LeadingPlaces => _places;

    public bool HasEffects => _terms.Length > 0;

    /// <param name="logPriors">Filled with the leading parameters' log prior density at each point, if it is given.</param>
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

    /// <summary>The draws at which to check an approximation: evenly spaced ones, and those at which some parameter is extreme.</summary>
    public double[][] Representatives(double[][] draws, int spaced) =>
        [
            .. Enumerable
                .Range(0, spaced)
                .Select(i => draws[(int)((long)i * draws.Length / spaced)])
                .Concat(_places.SelectMany(p => new[] { draws.MinBy(d => d[p])!, draws.MaxBy(d => d[p])! }))
                .Distinct(),
        ];

    /// <summary>An unbounded point from the prior.</summary>
    public double[] Scatter(Rng rng) => Unconstrain(DrawFromPrior(rng));

    public double[] Unconstrain(double[] theta)
    {
        double[] point =
        [
            .. new UnboundedMap(_leading).Inverse(Array.ConvertAll(_places, i => theta[i])),
            .. new double[Count - Leading],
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

    /// <summary>The same parameters, with the effects standardised by what the data say near a point of this space.</summary>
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

    /// <summary>From modes that were found with every effect at 0: the space in which to sample, and the modes in it.</summary>
    public (ParameterSpace Space, NormalApproximation[] Modes) Standardised(
        NormalApproximation[] modes,
        ILikelihood likelihood,
        Rng rng,
        RunControl control
    )
    {
        if (!HasEffects)
            return (this, modes);
        double[] AwayFromZero(double[] leading) =>
            [.. leading.Select((z, k) => _leading[k].Transform == Transform.Spread ? Math.Max(Math.Abs(z), 0.2) : z)];
        (ParameterSpace space, double[] best) = (this, AwayFromZero(modes[0].Mode));
        // With z at 0 the density is Laplace's approximation to that of the leading parameters.
        for (int round = 0; round < 4; round++)
        {
            space = space.StandardisedAt([.. best, .. new double[Count - Leading]], likelihood, control);
            best = Optimiser
                .Maximise(LeadingDensity.Of(space.Posterior(likelihood), []), AwayFromZero(best), 1e-2, control)
                .Point;
        }
        double[] WithBestSpreads(NormalApproximation mode) =>
            [.. mode.Mode.Select((z, k) => _leading[k].Transform == Transform.Spread ? best[k] : z)];
        return (
            space,
            new ModeSearch(space.Posterior(likelihood), rng, control).Near([
                best,
                .. modes.Skip(1).Select(WithBestSpreads),
            ])
        );
    }

    private EffectMap[] Maps() => [.. _terms.Zip(_evidence, (term, evidence) => new EffectMap(term, evidence))];

    private double LogPrior(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        double total = 0;
        for (int i = 0; i < _leading.Length; i++)
        {
            if (!_leading[i].PriorIsPerPrevious)
            {
                (double own, gradient[i]) = _leading[i].Prior.LogDensity(theta[i]);
                total += own;
                continue;
            }
            int partner = i + _leading[i].PartnerOffset;
            double unit = theta[partner];
            (double value, double slope) = _leading[i].Prior.LogDensity(theta[i] / unit);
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

        /// <summary>Without random effects, the leading parameters are θ itself.</summary>
        private readonly double[] _leading,
            _byLeading,
            _byTheta;

        public UnboundedPosterior(ParameterSpace space, ILikelihood? likelihood)
        {
            (_space, _likelihood, _map, _effects) = (space, likelihood, new UnboundedMap(space._leading), space.Maps());
            (_leading, _byLeading) = (new double[space.Leading], new double[space.Leading]);
            (Theta, _byTheta) = space.HasEffects
                ? (new double[space.Count], new double[space.Count])
                : (_leading, _byLeading);
        }

        public double[] Theta { get; }

        public int Dimension => _space.Count;

        public int Leading => _space.Leading;

        /// <summary>Fills θ, and returns the log prior densities in the sampler's coordinates.</summary>
        public (double OfLeading, double OfEffects) Forward(ReadOnlySpan<double> point)
        {
            double ofLeading = _map.Forward(point[..Leading], _leading) + _space.LogPrior(_leading, _byLeading),
                ofEffects = 0;
            for (int k = 0; _effects.Length > 0 && k < _leading.Length; k++)
                Theta[_space._places[k]] = _leading[k];
            foreach (EffectMap effects in _effects)
                ofEffects += effects.Forward(point, Theta);
            return (ofLeading, ofEffects);
        }

        public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
        {
            (double total, double ofEffects) = Forward(point);
            if (!double.IsFinite(total += ofEffects))
                return double.NegativeInfinity;
            if (_effects.Length > 0)
                Array.Clear(_byTheta);
            total += _likelihood!.LogLikelihood(Theta, _byTheta);
            for (int k = 0; _effects.Length > 0 && k < _leading.Length; k++)
                _byLeading[k] += _byTheta[_space._places[k]];
            _map.Backward(_leading, _byLeading, gradient);
            foreach (EffectMap effects in _effects)
                effects.Backward(point, _byTheta, gradient);
            return double.IsFinite(total + TensorPrimitives.Sum<double>(gradient)) ? total : double.NegativeInfinity;
        }
    }
}
