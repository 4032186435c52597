using System.Runtime.CompilerServices;
using DeadOrGone.Numerics;
using MathNet.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Spatial;

public enum KernelKind
{
    Normal,
    T,
    Laplace,
    None,
}

/// <summary>
/// The distribution of a step along one axis at scale 1, and a tally of the steps taken under each design row.
/// </summary>
public abstract class Kernel
{
    private const int BufferLength = 64;
    private readonly double[] _buffer = new double[BufferLength];
    private int _left;

    /// <param name="capacities">The most steps that each design row can have.</param>
    public static Kernel Create(KernelKind kind, int[] capacities) =>
        kind switch
        {
            KernelKind.T => new StudentKernel(capacities),
            KernelKind.Laplace => new LaplaceKernel(capacities.Length),
            _ => new NormalKernel(capacities.Length),
        };

    /// <summary>The log density at 0.</summary>
    public double LogPeak { get; protected set; }

    public double LogPeakByShape { get; protected set; }

    /// <summary>Takes 1/df, which only the t kernel has.</summary>
    public virtual void SetShape(double inverseDf) => _left = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Draw(Rng rng)
    {
        if (_left == 0)
        {
            Fill(_buffer, rng);
            _left = BufferLength;
        }
        return _buffer[--_left];
    }

    public abstract double LogDensity(double z);

    public abstract void ClearTally();

    public abstract void Tally(int row, double move);

    /// <summary>
    /// The sum of log density − log peak over a row's steps, and its derivatives in the log scale and in 1/df.
    /// </summary>
    public abstract (double Value, double ByLogScale, double ByShape) Fit(int row, double scale);

    protected abstract void Fill(Span<double> steps, Rng rng);
}

internal sealed class NormalKernel : Kernel
{
    private readonly double[] _squares;

    public NormalKernel(int rows) => (_squares, LogPeak) = (new double[rows], -Constants.LogSqrt2Pi);

    public override double LogDensity(double z) => LogPeak - 0.5 * z * z;

    public override void ClearTally() => Array.Clear(_squares);

    public override void Tally(int row, double move) => _squares[row] += move * move;

    public override (double, double, double) Fit(int row, double scale)
    {
        double squares = _squares[row] / (scale * scale);
        return (-0.5 * squares, squares, 0);
    }

    protected override void Fill(Span<double> steps, Rng rng)
    {
        foreach (ref double step in steps)
            step = rng.Normal();
    }
}

internal sealed class LaplaceKernel : Kernel
{
    private readonly double[] _lengths;

    public LaplaceKernel(int rows) => (_lengths, LogPeak) = (new double[rows], -Constants.Ln2);

    public override double LogDensity(double z) => LogPeak - Math.Abs(z);

    public override void ClearTally() => Array.Clear(_lengths);

    public override void Tally(int row, double move) => _lengths[row] += Math.Abs(move);

    public override (double, double, double) Fit(int row, double scale) =>
        (-_lengths[row] / scale, _lengths[row] / scale, 0);

    protected override void Fill(Span<double> steps, Rng rng)
    {
        foreach (ref double step in steps)
            step = 2 * rng.NextDouble() - 1;
        for (int i = 0; i < steps.Length; i += Lanes.Count)
        {
            var signed = new Lanes(steps[i..]);
            Vector.CopySign(Log(Vector.Abs(signed)), signed).CopyTo(steps[i..]);
        }
    }
}

internal sealed class StudentKernel(int[] capacities) : Kernel
{
    private readonly double[][] _squares = Array.ConvertAll(capacities, capacity => new double[Padded(capacity)]);
    private readonly int[] _counts = new int[capacities.Length];
    private double _inverseDf;

    public override void SetShape(double inverseDf)
    {
        base.SetShape(inverseDf);
        double df = 1 / (_inverseDf = inverseDf);
        // Near the normal limit the gamma functions cancel, and their expansion takes over.
        (LogPeak, LogPeakByShape) =
            inverseDf < 1e-3
                ? (-Constants.LogSqrt2Pi - inverseDf / 4, -0.25)
                : (
                    SpecialFunctions.GammaLn((df + 1) / 2)
                        - SpecialFunctions.GammaLn(df / 2)
                        - 0.5 * Math.Log(df * Math.PI),
                    0.5 * df * (1 - df * (SpecialFunctions.DiGamma((df + 1) / 2) - SpecialFunctions.DiGamma(df / 2)))
                );
    }

    public override double LogDensity(double z) =>
        LogPeak - (0.5 + 0.5 / _inverseDf) * Scalar.Log1p(_inverseDf * z * z);

    public override void ClearTally()
    {
        // Steps of length 0 pad the last vector, and add nothing to the fit.
        for (int row = 0; row < _counts.Length; row++)
            _squares[row].AsSpan(0, _counts[row]).Clear();
        Array.Clear(_counts);
    }

    public override void Tally(int row, double move) => _squares[row][_counts[row]++] = move * move;

    public override (double, double, double) Fit(int row, double scale)
    {
        Lanes logs = default,
            shares = default;
        double factor = _inverseDf / (scale * scale),
            power = 0.5 + 0.5 / _inverseDf;
        for (int i = 0; i < _counts[row]; i += Lanes.Count)
        {
            Lanes x = factor * new Lanes(_squares[row], i),
                sum = Lanes.One + x,
                perSum = Lanes.One / sum;
            // The second term restores what 1 + x rounded away.
            logs += Log(sum) + (x - (sum - Lanes.One)) * perSum;
            shares += x * perSum;
        }
        (double log, double share) = (Vector.Sum(logs), Vector.Sum(shares));
        return (-power * log, 2 * power * share, (0.5 * log / _inverseDf - power * share) / _inverseDf);
    }

    /// <summary>Bailey's polar method, which is Box and Muller's for the t.</summary>
    protected override void Fill(Span<double> steps, Rng rng)
    {
        Span<double> angles = stackalloc double[Lanes.Count];
        for (int i = 0; i < steps.Length; i += Lanes.Count)
        {
            for (int lane = 0; lane < Lanes.Count; lane++)
                (steps[i + lane], angles[lane]) = (rng.NextDouble(), Math.PI * rng.NextDouble());
            Lanes radius = Vector.SquareRoot(
                Vector.Abs(Exp(-2 * _inverseDf * Log(new Lanes(steps[i..]))) - Lanes.One) / _inverseDf
            );
            (radius * Vector.Cos(new Lanes(angles))).CopyTo(steps[i..]);
        }
    }
}
