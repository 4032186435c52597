using System.Numerics.Tensors;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Sampling;

/// <summary>Where a random term lies: its signed sd among the leading coordinates, and its effects in the point and in θ.</summary>
internal readonly record struct EffectPlaces(int Spread, int InPoint, int InTheta, int Count);

/// <summary>
/// A normal approximation to what the data say of one term's effects u. Each has the log likelihood m u − I u²/2, where
/// the pull m is linear in the leading coordinates. With all zeros, the data say nothing.
/// </summary>
/// <param name="Response">For each leading coordinate, each pull's slope in it; empty where that is 0.</param>
internal sealed record EffectEvidence(double[] Information, double[] Pull, double[] Centre, double[][] Response)
{
    public static EffectEvidence None(int count) => new(new double[count], new double[count], [], []);
}

/// <summary>
/// Gives one term's effects from coordinates z that are standard normal under that approximation, whatever the sd σ. With
/// w = 1/(1 + σ² I), u = σ (σ w m + √w z). That is the non-centred form where σ is small and the centred one where it is
/// large, and it is an exact change of variables however poor the approximation. An instance serves one thread.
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
        _byPull = new double[Padded(places.Count)];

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
        _work.AsSpan(0, places.Count).CopyTo(theta[places.InTheta..]);
        return Vector.Sum(total) / 2;
    }

    /// <summary>At the last point. Sets the gradient in z, and adds to that in the leading coordinates.</summary>
    public void Backward(ReadOnlySpan<double> point, ReadOnlySpan<double> byTheta, Span<double> gradient)
    {
        byTheta.Slice(places.InTheta, places.Count).CopyTo(_work);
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

    /// <summary>Sets z in a point whose leading coordinates are set already.</summary>
    public void Inverse(ReadOnlySpan<double> theta, Span<double> point)
    {
        SetPull(point);
        double sd = point[places.Spread];
        for (int j = 0; j < places.Count; j++)
        {
            double shrink = 1 / (1 + sd * sd * _information[j]);
            point[places.InPoint + j] =
                sd == 0 ? 0 : (theta[places.InTheta + j] / sd - sd * shrink * _pull[j]) / Math.Sqrt(shrink);
        }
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
