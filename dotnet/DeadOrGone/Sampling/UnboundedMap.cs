using DeadOrGone.Numerics;

namespace DeadOrGone.Sampling;

/// <summary>
/// The map from the sampler's unbounded z to the parameters θ, and the chain rule back. An instance serves one thread.
/// </summary>
/// <remarks>
/// Data fix a hazard's overall mean tightly and its split between juvenile, constant and senescent parts loosely, which
/// makes a thin, curved ridge. So the levels of one hazard are sampled as the log of their sum and their shares, each
/// on a <see cref="ShareScale"/>. The ridge lies along those axes.
/// </remarks>
internal sealed class UnboundedMap
{
    private readonly Parameter[] _parameters;
    private readonly ShareScale[] _scales;
    private readonly (double Slope, double LogSlopeGradient)[] _stretch;

    /// <summary>
    /// Pairs of levels: each split takes its first one's share out of the total that the second one carries.
    /// </summary>
    private readonly (int Part, int Remainder)[] _splits;
    private readonly double[] _z,
        _shares,
        _slope,
        _byPartner,
        _jacobianGradient;

    public UnboundedMap(Parameter[] parameters)
    {
        _parameters = parameters;
        _splits =
        [
            .. Enumerable
                .Range(0, parameters.Length)
                .Where(i => parameters[i].IsLevel && Ablation.Uses(Technique.SummedLevels))
                .GroupBy(i => parameters[i].Exposure)
                .SelectMany(levels =>
                    levels
                        .SkipLast(1)
                        .OrderBy(i => parameters[i].Transform != Transform.Level)
                        .Select(part => (part, levels.Last()))
                ),
        ];
        int n = parameters.Length;
        _scales = Array.ConvertAll(_splits, split => new ShareScale(parameters[split.Part]));
        _stretch = new (double, double)[_splits.Length];
        (_z, _slope, _byPartner, _jacobianGradient, _shares) = (
            new double[n],
            new double[n],
            new double[n],
            new double[n],
            new double[_splits.Length]
        );
    }

    /// <summary>Fills θ, and returns the log Jacobian.</summary>
    public double Forward(ReadOnlySpan<double> point, Span<double> theta)
    {
        point.CopyTo(_z);
        double stretches = 1;
        for (int s = 0; s < _splits.Length; s++)
        {
            (int part, int rest) = _splits[s];
            (_z[part], _stretch[s].Slope, _stretch[s].LogSlopeGradient) = _scales[s].Forward(_z[part]);
            stretches *= _stretch[s].Slope;
            (double softplus, _shares[s]) = Scalar.SoftplusWithSlope(_z[part]);
            _z[rest] -= softplus;
            _z[part] += _z[rest];
        }
        double logJacobian = Math.Log(stretches);
        for (int i = 0; i < _z.Length; i++)
            logJacobian += Single(i, theta);
        for (int i = 0; i < _z.Length; i++)
        {
            if (_parameters[i].Transform != Transform.LogLevel)
                continue;
            (double logMean, double slope) = _parameters[i]
                .Exposure!.LogMeanExp(_parameters[i].Scale * theta[Partner(i)], ofLogAge: false);
            (theta[i], _byPartner[i]) = (_z[i] - logMean, -_parameters[i].Scale * slope);
        }
        return logJacobian;
    }

    /// <summary>
    /// The gradient in z of a function of θ plus the log Jacobian, at the last point. Overwrites the gradient in θ.
    /// </summary>
    public void Backward(ReadOnlySpan<double> theta, Span<double> byTheta, Span<double> gradient)
    {
        for (int i = 0; i < _z.Length; i++)
        {
            Transform transform = _parameters[i].Transform;
            if (transform == Transform.LogLevel)
                byTheta[Partner(i)] += byTheta[i] * _byPartner[i];
            if (transform is not (Transform.Rate or Transform.PowerLevel))
                continue;
            // These two have θ, or θ over its partner, as their Jacobian.
            byTheta[i] += 1 / theta[i];
            byTheta[Partner(i)] +=
                byTheta[i] * _byPartner[i] - (transform == Transform.PowerLevel ? 1 / theta[Partner(i)] : 0);
        }
        for (int i = 0; i < _z.Length; i++)
            gradient[i] = _jacobianGradient[i] + byTheta[i] * _slope[i];
        for (int s = _splits.Length - 1; s >= 0; s--)
        {
            (int part, int rest) = _splits[s];
            gradient[rest] += gradient[part];
            gradient[part] =
                (gradient[part] - _shares[s] * gradient[rest]) * _stretch[s].Slope + _stretch[s].LogSlopeGradient;
        }
    }

    public double[] Inverse(double[] theta)
    {
        double[] z =
        [
            .. _parameters.Select(
                (p, i) =>
                    p.Transform switch
                    {
                        Transform.Identity or Transform.Spread => theta[i] / p.Scale,
                        Transform.Log or Transform.Level => Math.Log(theta[i] / p.Scale),
                        Transform.Softplus => theta[i] / p.Scale + Math.Log(1 - Math.Exp(-theta[i] / p.Scale)),
                        Transform.Rate => Math.Log(theta[Partner(i)] / theta[i] / p.Scale),
                        Transform.LogLevel => theta[i]
                            + p.Exposure!.LogMeanExp(p.Scale * theta[Partner(i)], ofLogAge: false).Value,
                        Transform.PowerLevel => Math.Log(theta[Partner(i)])
                            + theta[Partner(i)] * Math.Log(theta[i])
                            + p.Exposure!.LogMeanExp(theta[Partner(i)] - 1, ofLogAge: true).Value,
                        _ => Scalar.Logit(theta[i] / p.Scale),
                    }
            ),
        ];
        foreach ((int part, int rest) in Enumerable.Reverse(_splits))
        {
            z[part] -= z[rest];
            z[rest] += Scalar.Softplus(z[part]);
            z[part] = new ShareScale(_parameters[part]).Inverse(z[part]);
        }
        return z;
    }

    private int Partner(int i) => i + _parameters[i].PartnerOffset;

    private double Single(int i, Span<double> theta)
    {
        (Parameter parameter, double z) = (_parameters[i], _z[i]);
        switch (parameter.Transform)
        {
            case Transform.Identity:
                (theta[i], _slope[i]) = (parameter.Scale * z, parameter.Scale);
                return 0;
            case Transform.Spread:
                (theta[i], _slope[i]) = (Math.Abs(z), z < 0 ? -1 : 1);
                return 0;
            case Transform.LogLevel:
                _slope[i] = 1;
                return 0;
            case Transform.Log or Transform.Level:
                (theta[i], _jacobianGradient[i]) = (_slope[i] = parameter.Scale * Math.Exp(z), 1);
                return z;
            case Transform.Rate:
                theta[i] = theta[Partner(i)] / (parameter.Scale * Math.Exp(z));
                (_slope[i], _byPartner[i]) = (-theta[i], theta[i] / theta[Partner(i)]);
                return Math.Log(theta[i]);
            case Transform.PowerLevel:
                double power = theta[Partner(i)],
                    logPower = Math.Log(power);
                (double logMean, double slope) = parameter.Exposure!.LogMeanExp(power - 1, ofLogAge: true);
                double log = (z - logPower - logMean) / power;
                theta[i] = Math.Exp(log);
                (_slope[i], _byPartner[i]) = (theta[i] / power, -theta[i] * (1 / power + slope + log) / power);
                return log - logPower;
            case Transform.Softplus:
                (double softplus, double logistic) = Scalar.SoftplusWithSlope(z);
                (theta[i], _slope[i], _jacobianGradient[i]) = (
                    parameter.Scale * softplus,
                    parameter.Scale * logistic,
                    1 - logistic
                );
                return z - softplus;
            default:
                (double minusLogComplement, double share) = Scalar.SoftplusWithSlope(z);
                (theta[i], _slope[i], _jacobianGradient[i]) = (
                    parameter.Scale * share,
                    parameter.Scale * share * (1 - share),
                    1 - 2 * share
                );
                return z - 2 * minusLogComplement;
        }
    }
}
