namespace DeadOrGone.Sampling;

/// <summary>Leave-one-out densities by truncated importance sampling (Ionides 2008), for quick comparisons.</summary>
public static class LeaveOneOut
{
    /// <param name="logLikelihood">One observation's log likelihood at each draw.</param>
    public static double LogDensity(ReadOnlySpan<double> logLikelihood)
    {
        double lowest = double.PositiveInfinity,
            total = 0;
        foreach (double log in logLikelihood)
            lowest = Math.Min(lowest, log);
        int draws = logLikelihood.Length;
        Span<double> weights = draws <= 1024 ? stackalloc double[draws] : new double[draws];
        for (int draw = 0; draw < weights.Length; draw++)
            total += weights[draw] = Math.Exp(Math.Max(lowest - logLikelihood[draw], -700));
        double cap = total / Math.Sqrt(weights.Length),
            weighted = 0,
            kept = 0;
        foreach (double weight in weights)
            (weighted, kept) = (weighted + Math.Min(1, cap / weight), kept + Math.Min(weight, cap));
        return lowest + Math.Log(weighted / kept);
    }
}
