using System.Numerics.Tensors;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>
/// Chebyshev's polynomial in the log risk for the log of a mean of exp(−risk × x). That function is analytic within π/2 of
/// the real line, which fixes the degree that is needed.
/// </summary>
internal sealed class RiskPolynomial
{
    private const int MostNodes = 64;
    private const double LogOfError = -23;

    /// <summary>For each number of nodes, each polynomial's value at each node.</summary>
    private static readonly Lazy<double[][]>[] Bases =
    [
        .. Enumerable
            .Range(0, MostNodes + 1)
            .Select(n => new Lazy<double[][]>(() =>
                [
                    .. Enumerable
                        .Range(0, n)
                        .Select(j =>
                            Enumerable.Range(0, n).Select(k => Math.Cos(Math.PI * k * (j + 0.5) / n)).ToArray()
                        ),
                ]
            )),
    ];
    private readonly double[] _values = new double[MostNodes],
        _slopes = new double[MostNodes],
        _moments = new double[MostNodes];
    private readonly Lanes[] _gathered = new Lanes[MostNodes];
    private double _middle,
        _reach;

    /// <summary>Very large where the range is too wide for a polynomial.</summary>
    public int Nodes { get; private set; }

    private double[][] Basis => Bases[Nodes].Value;

    public void Span(double lowest, double highest)
    {
        (_middle, _reach) = ((lowest + highest) / 2, (highest - lowest) / 2);
        double needed = _reach > 0 ? 3 - LogOfError / Math.Asinh(Math.PI / 2 / _reach) : double.NaN;
        Nodes = needed < MostNodes && Ablation.Uses(Technique.RiskPolynomial) ? (int)needed : int.MaxValue;
    }

    public double RiskAt(int node) => Math.Exp(_middle + _reach * Basis[node][1]);

    /// <summary>Takes the function and its slope at each node in turn.</summary>
    public void Set(int node, double value, double slope)
    {
        double[] basis = Basis[node];
        if (node == 0)
        {
            Array.Clear(_values);
            Array.Clear(_slopes);
            _gathered.AsSpan(0, Nodes).Clear();
        }
        TensorPrimitives.MultiplyAdd(basis, 2 * value / Nodes, _values.AsSpan(0, Nodes), _values);
        TensorPrimitives.MultiplyAdd(basis, 2 * slope / Nodes, _slopes.AsSpan(0, Nodes), _slopes);
        // The constant term has half the weight of the others.
        (_values[0], _slopes[0]) = (_values[0] - value / Nodes, _slopes[0] - slope / Nodes);
    }

    /// <summary>The function and its slope. Notes the weight that a total gives the function there.</summary>
    public (Lanes Value, Lanes Slope) At(Lanes logRisk, Lanes weight)
    {
        Lanes x = (logRisk - All(_middle)) / _reach,
            twice = x + x,
            before = x,
            term = Lanes.One,
            value = default,
            slope = default;
        for (int k = 0; k < Nodes; k++)
        {
            (value, slope) = (MulAdd(term, All(_values[k]), value), MulAdd(term, All(_slopes[k]), slope));
            _gathered[k] = MulAdd(term, weight, _gathered[k]);
            (before, term) = (term, MulAdd(twice, term, -before));
        }
        return (value, slope);
    }

    /// <summary>The weight that this leaves on each node in turn.</summary>
    public double WeightAt(int node)
    {
        for (int k = 0; node == 0 && k < Nodes; k++)
            _moments[k] = (k == 0 ? 1 : 2) * Vector.Sum(_gathered[k]) / Nodes;
        return TensorPrimitives.Dot<double>(Basis[node], _moments.AsSpan(0, Nodes));
    }
}
