using System.Numerics.Tensors;

namespace DeadOrGone.Sampling;

/// <summary>
/// A sum of likelihoods that idle threads help with. It adds them in one order, whoever worked them out.
/// </summary>
internal sealed class ParallelLikelihood : ILikelihood
{
    /// <summary>Room after a part's results, so that no two parts write to one cache line.</summary>
    private const int Margin = 16;
    private readonly ParallelWork _work;
    private readonly double[] _theta;

    /// <summary>For each part its gradient, then its value.</summary>
    private readonly double[][] _results;

    public ParallelLikelihood(ILikelihood[] parts, int count, RunControl control)
    {
        (_theta, _results) = (new double[count], Array.ConvertAll(parts, _ => new double[count + Margin]));
        _work = new ParallelWork(parts.Length, p =>
        {
            Array.Clear(_results[p]);
            _results[p][count] = parts[p].LogLikelihood(_theta, _results[p].AsSpan(0, count));
        });
        control.Offer(_work);
    }

    public double LogLikelihood(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        theta.CopyTo(_theta);
        _work.Run();
        double total = 0;
        foreach (double[] result in _results)
        {
            TensorPrimitives.Add(result.AsSpan(0, _theta.Length), gradient, gradient);
            total += result[_theta.Length];
        }
        return total;
    }
}
