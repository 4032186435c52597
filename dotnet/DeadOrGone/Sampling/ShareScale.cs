using DeadOrGone.Numerics;

namespace DeadOrGone.Sampling;

/// <summary>The scale z on which one level's share of a hazard is sampled, as a map to that share's logit.</summary>
/// <remarks>
/// A constant level trades with the others along a line, right down to 0, and a logit would bend that ridge into a long
/// tail. So its share is linear in z above a soft wall at 0: −log(1 − share) = wall × softplus(z / (4 wall)). Other
/// levels have priors on their logs. Their logit is z √(1 + z² / 4), which gives a share that piles up at 0 a normal
/// tail.
/// </remarks>
internal readonly struct ShareScale(Parameter level)
{
    /// <summary>
    /// More animals make a thinner ridge, which needs a narrower wall. It is 0 for a level without one.
    /// </summary>
    private readonly double _wall =
        level.Transform == Transform.Level ? Math.Min(0.15, 2.5 / Math.Sqrt(level.Exposure?.Animals ?? 0)) : 0;

    public (double Logit, double Slope, double LogSlopeGradient) Forward(double z)
    {
        if (!Ablation.Uses(Technique.ShareScale))
            return (z, 1, 0);
        if (_wall == 0)
        {
            double root = Math.Sqrt(1 + z * z / 4),
                stretch = (1 + z * z / 2) / root;
            return (z * root, stretch, z / 4 * (4 / (stretch * root) - 1 / (root * root)));
        }
        (double softplus, double logistic) = Scalar.SoftplusWithSlope(z / (4 * _wall));
        double share = OneMinusDecay(_wall * softplus),
            slope = logistic / (4 * share);
        return (_wall * softplus + Math.Log(share), slope, (1 - logistic) / (4 * _wall) - slope * (1 - share));
    }

    public double Inverse(double logit)
    {
        if (!Ablation.Uses(Technique.ShareScale))
            return logit;
        if (_wall == 0)
            return logit * Math.Sqrt(2 / (1 + Math.Sqrt(1 + logit * logit)));
        double softplus = Scalar.Softplus(logit) / _wall;
        return 4 * _wall * (softplus + Math.Log(OneMinusDecay(softplus)));
    }

    /// <summary>1 − exp(−x), without losing a small x.</summary>
    private static double OneMinusDecay(double x) => x < 1e-4 ? x * (1 - x / 2 * (1 - x / 3)) : 1 - Math.Exp(-x);
}
