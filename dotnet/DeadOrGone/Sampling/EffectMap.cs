using System.Numerics.Tensors;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Sampling;

/// <summary>Where a random term or smooth lies: its signed sd in the point, its effects there and in θ.</summary>
internal readonly record struct EffectPlaces(int Spread, int InPoint, int InTheta, int Count, bool IsSmooth);

/// <summary>
/// A normal approximation to what the data say of one term's effects u. Each has the log likelihood m u − I u²/2, where
/// m, the pull, is the score at u = 0, and is linear in the global coordinates. With all zeros, the data say nothing.
/// </summary>
/// <param name="Response">For each global coordinate, each pull's slope in it; empty where that is 0.</param>
internal sealed record EffectEvidence(double[] Information, double[] Pull, double[] Centre, double[][] Response)
{
    /// <summary>
    /// For a smooth, the eigenvectors Q of its information matrix. All else here is then about Qᵀu, whose elements the
    /// data inform independently, and whose prior is that of u.
    /// </summary>
    public double[][]? Axes { get; init; }

    public static EffectEvidence None(int count) => new(new double[count], new double[count], [], []);
}

/// <summary>
/// Gives one term's effects from coordinates z that are standard normal under that approximation, whatever the sd σ.
/// With w = 1/(1 + σ² I), u = σ (σ w m + √w z). That is the non-centred form where σ is small and the centred one where
/// it is large, and it is an exact change of variables however poor the approximation. An instance serves one thread.
/// </summary>
internal sealed class EffectMap(EffectPlaces places, EffectEvidence evidence)
{
    private readonly double[] _information =
    [
        .. evidence.Information,
        .. new double[Padded(places.Count) - places.Count],
    ];
    private readonly double[] _pull = new double[Padded(places.Count)],
        _z = new double[Padded(places.Count)],
        _work = new double[Padded(places.Count)],
        _byPull = new double[Padded(places.Count)],
        _rotated = new double[Padded(places.Count)];
    private readonly SquareMatrix? _axes = evidence.Axes is null ? null : new SquareMatrix(evidence.Axes);

    /// <summary>Fills the effects in θ, and returns their log prior with the log Jacobian.</summary>
    public double Forward(ReadOnlySpan<double> point, Span<double> theta)
    {
        SetPull(point);
        point.Slice(places.InPoint, places.Count).CopyTo(_z);
        double sd = point[places.Spread];
        Lanes total = default;
        for (int i = 0; i < _z.Length; i += Lanes.Count)
        {
            (Lanes shrink, _, Lanes standard) = At(i, sd);
            (sd * standard).CopyTo(_work, i);
            total += Log(shrink) - standard * standard;
        }
        _axes?.Multiply(_work, _rotated);
        (_axes is null ? _work : _rotated).AsSpan(0, places.Count).CopyTo(theta[places.InTheta..]);
        return Vector.Sum(total) / 2;
    }

    /// <summary>At the last point. Sets the gradient in z, and adds to that in the global coordinates.</summary>
    public void Backward(ReadOnlySpan<double> point, ReadOnlySpan<double> byTheta, Span<double> gradient)
    {
        ReadAlongAxes(byTheta);
        double sd = point[places.Spread];
        Lanes bySd = default;
        for (int i = 0; i < _z.Length; i += Lanes.Count)
        {
            (Lanes shrink, Lanes root, Lanes standard) = At(i, sd);
            Lanes byEffect = new(_work, i),
                byStandard = sd * byEffect - standard,
                narrowing = sd * new Lanes(_information, i) * shrink;
            bySd +=
                byEffect * standard
                - narrowing
                + byStandard
                    * (
                        new Lanes(_pull, i) * shrink * (Lanes.One - 2 * sd * narrowing)
                        - new Lanes(_z, i) * root * narrowing
                    );
            (byStandard * root).CopyTo(_work, i);
            (sd * byStandard * shrink).CopyTo(_byPull, i);
        }
        _work.AsSpan(0, places.Count).CopyTo(gradient[places.InPoint..]);
        gradient[places.Spread] += Vector.Sum(bySd);
        for (int k = 0; k < evidence.Response.Length; k++)
            gradient[k] += TensorPrimitives.Dot<double>(
                evidence.Response[k],
                _byPull.AsSpan(0, evidence.Response[k].Length)
            );
    }

    /// <summary>Sets z in a point whose global coordinates are set already.</summary>
    public void Inverse(ReadOnlySpan<double> theta, Span<double> point)
    {
        SetPull(point);
        ReadAlongAxes(theta);
        double sd = point[places.Spread];
        for (int j = 0; j < places.Count; j++)
        {
            double shrink = 1 / (1 + sd * sd * _information[j]);
            point[places.InPoint + j] = sd == 0 ? 0 : (_work[j] / sd - sd * shrink * _pull[j]) / Math.Sqrt(shrink);
        }
    }

    /// <summary>Sets the working vector to Qᵀ × this term's part of a vector in the order of θ.</summary>
    private void ReadAlongAxes(ReadOnlySpan<double> values)
    {
        values.Slice(places.InTheta, places.Count).CopyTo(_axes is null ? _work : _rotated);
        _axes?.MultiplyTransposed(_rotated, _work);
    }

    private void SetPull(ReadOnlySpan<double> point)
    {
        evidence.Pull.CopyTo(_pull, 0);
        for (int k = 0; k < evidence.Response.Length; k++)
        {
            Span<double> pull = _pull.AsSpan(0, evidence.Response[k].Length);
            TensorPrimitives.MultiplyAdd(evidence.Response[k], point[k] - evidence.Centre[k], pull, pull);
        }
    }

    /// <summary>w, its root, and u/σ.</summary>
    private (Lanes Shrink, Lanes Root, Lanes Standard) At(int i, double sd)
    {
        Lanes shrink = Lanes.One / MulAdd(All(sd * sd), new Lanes(_information, i), Lanes.One),
            root = Vector.SquareRoot(shrink);
        return (shrink, root, sd * shrink * new Lanes(_pull, i) + root * new Lanes(_z, i));
    }
}
