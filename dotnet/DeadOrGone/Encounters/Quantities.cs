using System.Numerics.Tensors;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Encounters;

/// <summary>A weighted sum of the parameters, such as one coefficient.</summary>
public sealed class LinearQuantity(double[] weights) : ILogDensity
{
    public int Dimension => weights.Length;

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        weights.CopyTo(gradient);
        return TensorPrimitives.Dot(point, weights);
    }
}

/// <summary>The logit of one cause's chance, or of all causes' together, at one row of the design.</summary>
/// <param name="rows">For each cause, the weights that give its predictor.</param>
/// <param name="fixedValues">For each cause, its chance, or NaN where that is estimated.</param>
/// <param name="cause">One past the last for the total.</param>
public sealed class ChanceQuantity(Link link, double[][] rows, double[] fixedValues, int cause) : ILogDensity
{
    private readonly MortalityLink _link = new(link, [.. fixedValues.Select(value => new[] { Simd.All(value) })]);
    private readonly Lanes[][] _work = Array.ConvertAll(rows, _ => new Lanes[1]);
    private readonly Lanes[] _byRest = new Lanes[1];

    public int Dimension => rows[0].Length;

    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        for (int k = 0; k < rows.Length; k++)
            _work[k][0] = Simd.All(TensorPrimitives.Dot(point, rows[k]));
        _link.Forward(_work);
        double chance = cause < rows.Length ? _link.Chances[cause][0][0] : 1 - _link.Rest[0][0];
        for (int k = 0; k < rows.Length; k++)
            _work[k][0] = Simd.All(k == cause || cause == rows.Length ? 1 / (chance * (1 - chance)) : 0);
        _link.Backward(_work, _byRest);
        gradient.Clear();
        for (int k = 0; k < rows.Length; k++)
            TensorPrimitives.MultiplyAdd(rows[k], _work[k][0][0], gradient, gradient);
        return Scalar.Logit(chance);
    }
}
