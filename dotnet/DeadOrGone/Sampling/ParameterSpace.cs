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

    public double[] Constrain(double[] point)
    {
        var theta = new double[Count];
        Constrain(point, theta, new double[Count], new double[Count]);
        return theta;
    }

    public double[] Unconstrain(double[] theta) => [.. _parameters.Select((p, i) => p.Transform switch
    {
        Transform.Identity => theta[i] / p.Scale,
        Transform.Intercept => theta[i] + p.Scale * theta[i + 1],
        Transform.Log => Math.Log(theta[i] / p.Scale),
        Transform.Softplus => theta[i] / p.Scale + Math.Log(1 - Math.Exp(-theta[i] / p.Scale)),
        Transform.Rate => Math.Log(theta[i - 1] / theta[i] / p.Scale),
        _ => Scalar.Logit(theta[i]),
    })];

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

    /// <summary>Fills θ, each ∂θ/∂z and the log Jacobian's gradient, and returns the log Jacobian.</summary>
    private double Constrain(ReadOnlySpan<double> z, Span<double> theta, Span<double> slope, Span<double> gradient)
    {
        double logJacobian = 0;
        for (int i = 0; i < _parameters.Length; i++)
        {
            double scale = _parameters[i].Scale;
            switch (_parameters[i].Transform)
            {
                case Transform.Identity:
                    (theta[i], slope[i], gradient[i]) = (scale * z[i], scale, 0);
                    break;
                case Transform.Intercept:
                    (theta[i], slope[i], gradient[i]) = (z[i], 1, 0);
                    break;
                case Transform.Log:
                    theta[i] = slope[i] = scale * Math.Exp(z[i]);
                    gradient[i] = 1;
                    logJacobian += z[i];
                    break;
                case Transform.Rate:
                    theta[i] = theta[i - 1] / (scale * Math.Exp(z[i]));
                    (slope[i], gradient[i]) = (-theta[i], -1);
                    gradient[i - 1] += slope[i - 1] / theta[i - 1];
                    logJacobian += Math.Log(theta[i]);
                    break;
                default:
                    double small = Math.Exp(-Math.Abs(z[i])), softplus = Math.Max(z[i], 0) + Scalar.Log1p(small);
                    double logistic = (z[i] < 0 ? small : 1) / (1 + small);
                    bool isLogit = _parameters[i].Transform == Transform.Logit;
                    theta[i] = isLogit ? logistic : scale * softplus;
                    slope[i] = logistic * (isLogit ? 1 - logistic : scale);
                    gradient[i] = 1 - (isLogit ? 2 : 1) * logistic;
                    logJacobian += z[i] - (isLogit ? 2 : 1) * softplus;
                    break;
            }
            if (i > 0 && _parameters[i - 1].Transform == Transform.Intercept) theta[i - 1] -= _parameters[i - 1].Scale * theta[i];
        }
        return logJacobian;
    }

    private double LogPrior(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        double total = 0;
        for (int i = 0; i < _parameters.Length; i++)
        {
            bool relative = _parameters[i].PriorIsPerPrevious;
            double unit = relative ? theta[i - 1] : 1;
            (double value, double slope) = _parameters[i].Prior.LogDensity(theta[i] / unit);
            total += value;
            gradient[i] = slope / unit;
            if (!relative) continue;
            total -= Math.Log(unit);
            gradient[i - 1] -= (slope * theta[i] / unit + 1) / unit;
        }
        return total;
    }

    private sealed class UnboundedPosterior(ParameterSpace space, ILikelihood likelihood) : ILogDensity
    {
        private readonly double[] _theta = new double[space.Count];
        private readonly double[] _slope = new double[space.Count];
        private readonly double[] _byTheta = new double[space.Count];

        public int Dimension => space.Count;

        public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
        {
            Parameter[] parameters = space._parameters;
            double total = space.Constrain(point, _theta, _slope, gradient) + space.LogPrior(_theta, _byTheta);
            if (!double.IsFinite(total)) return double.NegativeInfinity;
            total += likelihood.LogLikelihood(_theta, _byTheta);
            for (int i = 0; i < parameters.Length; i++)
            {
                if (parameters[i].Transform == Transform.Intercept) _byTheta[i + 1] -= parameters[i].Scale * _byTheta[i];
                if (parameters[i].Transform == Transform.Rate) _byTheta[i - 1] += _byTheta[i] * _theta[i] / _theta[i - 1];
            }
            double gradientSum = 0;
            for (int i = 0; i < parameters.Length; i++) gradientSum += gradient[i] += _byTheta[i] * _slope[i];
            return double.IsFinite(total + gradientSum) ? total : double.NegativeInfinity;
        }
    }
}
