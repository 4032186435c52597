using DeadOrGone.Numerics;

namespace DeadOrGone.Sampling;

/// <summary>A likelihood on its parameters' own scales.</summary>
public interface ILikelihood
{
    /// <summary>The log likelihood. Its gradient is added to the one given.</summary>
    double LogLikelihood(ReadOnlySpan<double> theta, Span<double> gradient);
}

/// <summary>Named, bounded parameters with their priors, and the map to them from unbounded space.</summary>
public sealed class ParameterSpace(IEnumerable<Parameter> parameters)
{
    private readonly Parameter[] _parameters = [.. parameters];

    public IReadOnlyList<Parameter> Parameters => _parameters;

    public int Count => _parameters.Length;

    /// <param name="logPriors">Filled with the prior's log density at each point, if it is given.</param>
    public double[][] Constrain(IEnumerable<double[]> points, double[]? logPriors = null)
    {
        var map = new UnboundedMap(_parameters);
        var unused = new double[Count];
        return
        [
            .. points.Select(
                (point, i) =>
                {
                    var theta = new double[Count];
                    double logJacobian = map.Forward(point, theta);
                    logPriors?[i] = logJacobian + LogPrior(theta, unused);
                    return theta;
                }
            ),
        ];
    }

    /// <summary>An unbounded point from the prior.</summary>
    public double[] Scatter(Rng rng) => Unconstrain(DrawFromPrior(rng));

    public double[] Unconstrain(double[] theta) => new UnboundedMap(_parameters).Inverse(theta);

    public double[] Start() => Unconstrain([.. _parameters.Select(p => p.Start)]);

    public double[] DrawFromPrior(Rng rng)
    {
        var theta = new double[Count];
        for (int i = 0; i < Count; i++)
        {
            Parameter p = _parameters[i];
            theta[i] = p.Prior.Draw(rng, p.IsPositive) * (p.PriorIsPerPrevious ? theta[i - 1] : 1);
        }
        return theta;
    }

    public ILogDensity Posterior(ILikelihood likelihood) => new UnboundedPosterior(this, likelihood);

    private double LogPrior(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        double total = 0;
        for (int i = 0; i < _parameters.Length; i++)
        {
            if (!_parameters[i].PriorIsPerPrevious)
            {
                (double own, gradient[i]) = _parameters[i].Prior.LogDensity(theta[i]);
                total += own;
                continue;
            }
            double unit = theta[i - 1];
            (double value, double slope) = _parameters[i].Prior.LogDensity(theta[i] / unit);
            total += value - Math.Log(unit);
            gradient[i] = slope / unit;
            gradient[i - 1] -= (slope * theta[i] / unit + 1) / unit;
        }
        return total;
    }

    private sealed class UnboundedPosterior(ParameterSpace space, ILikelihood likelihood) : ILogDensity
    {
        private readonly double[] _theta = new double[space.Count];
        private readonly double[] _byTheta = new double[space.Count];
        private readonly UnboundedMap _map = new(space._parameters);

        public int Dimension => space.Count;

        public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
        {
            double total = _map.Forward(point, _theta) + space.LogPrior(_theta, _byTheta);
            if (!double.IsFinite(total))
                return double.NegativeInfinity;
            total += likelihood.LogLikelihood(_theta, _byTheta);
            _map.Backward(_theta, _byTheta, gradient);
            double check = total;
            foreach (double slope in gradient)
                check += slope;
            return double.IsFinite(check) ? total : double.NegativeInfinity;
        }
    }
}
