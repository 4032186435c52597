using DeadOrGone.Numerics;
using MathNet.Numerics.Distributions;

namespace DeadOrGone.Sampling;

public enum PriorFamily
{
    Normal,
    LogNormal,
    Gamma,
    Beta,
}

/// <summary>A prior with its two numbers as R's dnorm, dlnorm, dgamma (shape, rate) and dbeta take them.</summary>
/// <remarks>A normal prior on a positive parameter is cut at 0.</remarks>
public sealed record Prior(PriorFamily Family, double First, double Second)
{
    public static Prior Uniform { get; } = new(PriorFamily.Beta, 1, 1);

    public static Prior Normal(double mean, double sd) => new(PriorFamily.Normal, mean, sd);

    public static Prior LogNormal(double median, double sdLog) => new(PriorFamily.LogNormal, Math.Log(median), sdLog);

    /// <summary>The log density up to a constant, and its derivative.</summary>
    public (double Value, double Slope) LogDensity(double x)
    {
        switch (Family)
        {
            case PriorFamily.Normal:
                double z = (x - First) / Second;
                return (-0.5 * z * z, -z / Second);
            case PriorFamily.LogNormal:
                double logX = Math.Log(x),
                    logZ = (logX - First) / Second;
                return (-0.5 * logZ * logZ - logX, (-logZ / Second - 1) / x);
            case PriorFamily.Gamma:
                return ((First - 1) * Math.Log(x) - Second * x, (First - 1) / x - Second);
            default:
                if (First == 1 && Second == 1)
                    return (0, 0);
                return (
                    (First - 1) * Math.Log(x) + (Second - 1) * Math.Log(1 - x),
                    (First - 1) / x - (Second - 1) / (1 - x)
                );
        }
    }

    public double Draw(Rng rng, bool positive) =>
        Family switch
        {
            PriorFamily.Normal when positive => First
                - Second
                    * MathNet.Numerics.Distributions.Normal.InvCDF(
                        0,
                        1,
                        rng.NextDouble() * MathNet.Numerics.Distributions.Normal.CDF(0, 1, First / Second)
                    ),
            PriorFamily.Normal => First + Second * rng.Normal(),
            PriorFamily.LogNormal => Math.Exp(First + Second * rng.Normal()),
            PriorFamily.Gamma => Gamma.Sample(rng, First, Second),
            _ => Beta.Sample(rng, First, Second),
        };
}
