namespace DeadOrGone.Numerics;

/// <summary>Scalar functions that keep their digits at extreme arguments.</summary>
public static class Scalar
{
    /// <summary>log(1 + x). <c>double.LogP1</c> adds first, and so loses a small x.</summary>
    public static double Log1p(double x) =>
        Math.Abs(x) < 1e-4 ? x * (1 - x * (0.5 - x * (1.0 / 3 - x / 4))) : Math.Log(1 + x);

    public static double Softplus(double x) => SoftplusWithSlope(x).Value;

    /// <summary>log(1 + exp(x)) and its derivative, the logistic function.</summary>
    public static (double Value, double Slope) SoftplusWithSlope(double x)
    {
        double small = Math.Exp(-Math.Abs(x));
        return (Math.Max(x, 0) + Log1p(small), (x < 0 ? small : 1) / (1 + small));
    }

    public static double Logistic(double x) => 1 / (1 + Math.Exp(-x));

    public static double Logit(double p) => Math.Log(p / (1 - p));

    public static double LogSumExp(double a, double b) =>
        double.IsNegativeInfinity(a) ? b : Math.Max(a, b) + Math.Log(1 + Math.Exp(-Math.Abs(a - b)));
}
