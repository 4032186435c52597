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

    /// <summary>The prior with its centre kept and its sd multiplied. A beta goes no wider than the uniform.</summary>
    public Prior Widened(double factor)
    {
        if (factor == 1)
            return this;
        if (Family == PriorFamily.Beta)
        {
            double Flatter(double shape) => Math.Max(shape / (factor * factor), Math.Min(shape, 1));
            return this with { First = Flatter(First), Second = Flatter(Second) };
        }
        if (Family != PriorFamily.Gamma)
            return this with { Second = Second * factor };
        // The mode is kept, and not the mean, so that no spike appears at 0.
        double modeInSds = (First - 1) / (factor * Math.Sqrt(First)),
            rootShape = (modeInSds + Math.Sqrt(modeInSds * modeInSds + 4)) / 2;
        return this with { First = rootShape * rootShape, Second = Second * rootShape / (factor * Math.Sqrt(First)) };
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
