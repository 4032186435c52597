using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;

namespace DeadOrGone.Numerics;

/// <summary>The mean, standard deviation and central interval of some draws.</summary>
public readonly record struct Interval(double Mean, double Sd, double Lower, double Upper)
{
    /// <summary>Quantiles are R's default kind. Reorders the draws.</summary>
    public static Interval Of(double[] draws, double level)
    {
        double mean = TensorPrimitives.Sum<double>(draws) / draws.Length,
            squares = 0;
        if (double.IsNaN(mean))
            return new(mean, mean, mean, mean);
        foreach (double draw in draws)
            squares += (draw - mean) * (draw - mean);
        return new(
            mean,
            Math.Sqrt(squares / (draws.Length - 1)),
            Quantile(draws, (1 - level) / 2),
            Quantile(draws, (1 + level) / 2)
        );
    }

    private static double Quantile(double[] draws, double probability) =>
        ArrayStatistics.QuantileCustomInplace(draws, probability, QuantileDefinition.R7);
}
