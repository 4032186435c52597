namespace DeadOrGone.Numerics;

/// <summary>A linear predictor η for each vector of animals, and a total's derivative in it. An instance serves one thread.</summary>
/// <param name="multiplies">It multiplies a positive parameter by exp(η). Otherwise it is added.</param>
public sealed class LinearPredictor(bool multiplies)
{
    private readonly Scratch<Lanes> _predictors = new(),
        _factors = new(),
        _gradient = new();

    public bool Multiplies => multiplies;

    /// <summary>Whether anything acts on it. Otherwise it is 0 for every animal.</summary>
    public bool Varies { get; init; }

    /// <summary>With <see cref="Highest"/>, bounds on it over all animals.</summary>
    public double Lowest { get; set; }

    public double Highest { get; set; }

    public Span<Lanes> Values => _predictors.Span;

    /// <summary>exp(η), if it multiplies.</summary>
    public Span<Lanes> Factors => _factors.Span;

    public Span<Lanes> Gradient => _gradient.Span;

    /// <summary>Makes room, with the predictors and the gradient at 0. Add to the predictors, then <see cref="Settle"/>.</summary>
    public void Reset(int vectors)
    {
        _predictors.Reserve(vectors).Clear();
        _gradient.Reserve(vectors).Clear();
    }

    public void Settle()
    {
        Span<Lanes> predictors = Values,
            factors = _factors.Reserve(multiplies ? predictors.Length : 0);
        for (int i = 0; i < factors.Length; i++)
            factors[i] = Varies ? Simd.Exp(predictors[i]) : Lanes.One;
    }

    public Lanes Apply(double parameter, int row) =>
        multiplies ? parameter * Factors[row] : Simd.All(parameter) + Values[row];

    /// <summary>From a derivative in the modified value, gathers that in η and returns that in the parameter.</summary>
    public Lanes Gather(double parameter, int row, Lanes byValue)
    {
        Lanes byParameter = multiplies ? byValue * Factors[row] : byValue;
        Gradient[row] += multiplies ? parameter * byParameter : byValue;
        return byParameter;
    }
}
