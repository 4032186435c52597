namespace DeadOrGone.Sampling;

/// <summary>
/// Tunes a step size towards a mean acceptance, by dual averaging (Hoffman and Gelman 2014): log ε = log ε₀ − √n ×
/// mean(target − acceptance) / γ.
/// </summary>
public sealed class StepSize(double initial, double targetAcceptance)
{
    private const double Shrinkage = 0.15;

    /// <summary>In whitened coordinates, three steps of this length cross the whole of a normal distribution.</summary>
    private const double Longest = 1;
    private const double Delay = 10;
    private const double Forgetting = 0.75;
    private readonly double _anchor = Math.Log(initial);
    private double _shortfall;
    private double _logAverage = Math.Log(initial);
    private int _count;

    public double Current { get; private set; } = initial;

    public double Settled => Math.Exp(_logAverage);

    public void Learn(double acceptance)
    {
        _count++;
        _shortfall += (targetAcceptance - acceptance - _shortfall) / (_count + Delay);
        double logStep = Math.Clamp(_anchor - Math.Sqrt(_count) / Shrinkage * _shortfall, -30, Math.Log(Longest));
        _logAverage += (logStep - _logAverage) * Math.Pow(_count, -Forgetting);
        Current = Math.Exp(logStep);
    }
}
