using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Hazards;

/// <summary>BaSTA's model and shape, with the time scale that sets priors and quadrature.</summary>
public sealed record HazardForm(string Model, string Shape, double TimeScale);

/// <summary>A sum of hazard terms, which gathers the gradient of whatever is computed from it. An instance serves one thread.</summary>
public sealed class Hazard
{
    private readonly HazardTerm[] _terms;
    private readonly int[] _offsets;
    private readonly HazardValue[] _derivatives;
    private readonly Lanes[] _gradient;

    public Hazard(HazardForm form) : this(form, TermsOf(form)) { }

    private Hazard(HazardForm form, HazardTerm[] terms)
    {
        (Form, _terms, _offsets) = (form, terms, new int[terms.Length]);
        List<Parameter> parameters = [];
        for (int i = 0; i < terms.Length; i++)
        {
            _offsets[i] = parameters.Count;
            parameters.AddRange(terms[i].Parameters(form.TimeScale));
        }
        Parameters = parameters;
        (_derivatives, _gradient) = (new HazardValue[parameters.Count], new Lanes[parameters.Count]);
    }

    public HazardForm Form { get; }

    public IReadOnlyList<Parameter> Parameters { get; }

    public IEnumerable<string> Components => _terms.Select(term => term.Component);

    /// <summary>The longest scale for <see cref="Quadrature.HalfLine"/> that resolves the fall of survival.</summary>
    public double LongestQuadratureScale => Math.Min(Form.TimeScale, 1.6 / _terms[^1].Steepness);

    /// <summary>Takes new parameters and clears the gradient.</summary>
    public void Assign(ReadOnlySpan<double> theta)
    {
        for (int i = 0; i < _terms.Length; i++) _terms[i].Assign(theta[_offsets[i]..]);
        Array.Clear(_gradient);
    }

    public HazardValue Evaluate(Lanes t)
    {
        Lanes rate = default, cumulative = default;
        for (int i = 0; i < _terms.Length; i++)
        {
            HazardValue part = EvaluateComponent(i, t);
            rate += part.Rate;
            cumulative += part.Cumulative;
        }
        return new HazardValue(rate, cumulative);
    }

    public HazardValue EvaluateComponent(int component, Lanes t) => _terms[component].Evaluate(t, _derivatives.AsSpan(_offsets[component]));

    /// <summary>Gathers the gradient of byRate × rate + byCumulative × cumulative at the ages last evaluated.</summary>
    public void Gather(Lanes byRate, Lanes byCumulative)
    {
        for (int k = 0; k < _gradient.Length; k++)
        {
            ref readonly HazardValue derivative = ref _derivatives[k];
            _gradient[k] += Simd.MulAdd(byRate, derivative.Rate, byCumulative * derivative.Cumulative);
        }
    }

    public void AddGradientTo(Span<double> gradient)
    {
        for (int k = 0; k < _gradient.Length; k++) gradient[k] += Vector.Sum(_gradient[k]);
    }

    private static HazardTerm[] TermsOf(HazardForm form)
    {
        HazardTerm family = form.Model switch
        {
            "GO" => new Gompertz(),
            "EX" => new Exponential(),
            "WE" => new Weibull(),
            "LO" => new Logistic(),
            _ => throw new InputException($"\"{form.Model}\" is not a hazard model. Use \"GO\", \"EX\", \"WE\" or \"LO\"."),
        };
        // Two constants could never be told apart, so a constant family stands in for c.
        HazardTerm[] adult = form.Shape == "simple" || family is Constant ? [family] : [new Constant(), family];
        return form.Shape == "bathtub" ? [new Juvenile(), .. adult] : adult;
    }
}
