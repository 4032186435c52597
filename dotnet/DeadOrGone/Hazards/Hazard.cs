using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Hazards;

/// <summary>A family's term, with those that its shape adds. An instance serves one thread.</summary>
public sealed class Hazard
{
    private readonly HazardTerm[] _terms;
    private readonly Scratch<HazardValue> _values = new();

    /// <param name="predictorOf">What covariates do to a parameter, if anything.</param>
    public Hazard(HazardForm form, Func<Parameter, LinearPredictor?>? predictorOf = null)
    {
        (Form, _terms) = (form, TermsOf(form));
        Parameters = [.. _terms.SelectMany(term => term.Parameters)];
        foreach (HazardTerm term in predictorOf is null ? [] : _terms)
        {
            LinearPredictor?[] own = [.. term.Parameters.Select(predictorOf!)];
            term.Predictors = Array.Exists(own, predictor => predictor is not null) ? own : null;
        }
    }

    public HazardForm Form { get; }

    public IReadOnlyList<Parameter> Parameters { get; }

    public IEnumerable<string> Components => _terms.Select(term => term.Name);

    public bool IsAgeless => _terms is [{ Name: Constant.Name }];

    /// <inheritdoc cref="HazardTerm.Jumps"/>
    public IEnumerable<double> Jumps => _terms.SelectMany(term => term.Jumps);

    /// <inheritdoc cref="HazardTerm.Knots"/>
    public IEnumerable<double> Knots => _terms.SelectMany(term => term.Knots);

    /// <summary>The longest scale for <see cref="HalfLineNodes"/> that resolves the fall of survival.</summary>
    public double LongestQuadratureScale => Math.Min(Form.TimeScale, 1.6 / _terms[^1].Steepness);

    /// <summary>The values at the ages last evaluated.</summary>
    public ReadOnlySpan<HazardValue> Values => _values.Span;

    /// <inheritdoc cref="HazardTerm.Assign"/>
    public bool Assign(ReadOnlySpan<double> theta)
    {
        foreach (HazardTerm term in _terms)
        {
            if (!term.Assign(theta))
                return false;
            theta = theta[term.Parameters.Length..];
        }
        return true;
    }

    public HazardValue Evaluate(Lanes t) => Evaluate(new ReadOnlySpan<Lanes>(in t))[0];

    public ReadOnlySpan<HazardValue> Evaluate(ReadOnlySpan<Lanes> t, int? component = null) =>
        Evaluate(new HazardAges(t), component);

    /// <summary>The values at each age, valid until the next call. A component picks one term in place of the sum.</summary>
    public ReadOnlySpan<HazardValue> Evaluate(HazardAges ages, int? component = null)
    {
        Span<HazardValue> values = _values.Reserve(ages.T.Length);
        ReadOnlySpan<HazardTerm> terms = component is int only ? _terms.AsSpan(only, 1) : _terms;
        for (int k = 0; k < terms.Length; k++)
            terms[k].Add(ages, values, k == 0);
        return values;
    }

    /// <inheritdoc cref="HazardTerm.Gather"/>
    public void Gather(HazardAges ages, ReadOnlySpan<HazardValue> weights)
    {
        foreach (HazardTerm term in _terms)
            term.Gather(ages, weights);
    }

    public void AddGradientTo(Span<double> gradient)
    {
        foreach (HazardTerm term in _terms)
        {
            term.AddGradientTo(gradient);
            gradient = gradient[term.Parameters.Length..];
        }
    }

    private static HazardTerm[] TermsOf(HazardForm form)
    {
        HazardTerm family = form.Family.Term(form);
        if (!form.Family.IsClosedForm || form.Shape == "simple")
            return [family];
        // Two constants could never be told apart, so a constant family stands in for c.
        HazardTerm[] adult = family.Name == Constant.Name ? [family] : [Constant.Makeham(form.TimeScale), family];
        return form.Shape == "bathtub" ? [Juvenile.Term(form.TimeScale), .. adult] : adult;
    }
}
