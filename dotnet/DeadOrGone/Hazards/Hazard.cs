using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Hazards;

/// <summary>BaSTA's model and shape, with the time scale that sets priors and quadrature.</summary>
/// <param name="NegativeSenescence">The Gompertz slope may have either sign.</param>
public sealed record HazardForm(string Model, string Shape, double TimeScale, bool NegativeSenescence = false);

/// <summary>A sum of hazard terms, which gathers the gradient of whatever is computed from it. An instance serves one thread.</summary>
public sealed class Hazard
{
    private readonly Part[] _parts;
    private readonly Scratch<HazardValue> _values = new();
    private readonly Scratch<HazardValue> _derivatives = new();
    private readonly double[] _gradient;
    private readonly Lanes[] _theta,
        _ofRow;

    public Hazard(HazardForm form)
    {
        (Form, _parts) = (form, PartsOf(form));
        List<Parameter> parameters = [];
        foreach (Part part in _parts)
        {
            part.FirstParameter = parameters.Count;
            parameters.AddRange(part.Parameters(form.TimeScale));
        }
        if (form is { NegativeSenescence: true, Model: "GO" or "LO" })
            parameters[_parts[^1].FirstParameter + 1] = Gompertz.SlopeOfEitherSign(form.TimeScale);
        (Parameters, _gradient) = (parameters, new double[parameters.Count]);
        (_theta, _ofRow) = (new Lanes[parameters.Count], new Lanes[parameters.Count]);
    }

    public HazardForm Form { get; }

    public IReadOnlyList<Parameter> Parameters { get; }

    public IEnumerable<string> Components => _parts.Select(part => part.Name);

    /// <summary>The longest scale for <see cref="Quadrature.HalfLine"/> that resolves the fall of survival.</summary>
    public double LongestQuadratureScale => Math.Min(Form.TimeScale, 1.6 / _parts[^1].Steepness);

    /// <summary>The values at the ages last evaluated.</summary>
    public ReadOnlySpan<HazardValue> Values => _values.Span;

    /// <summary>Takes new parameters and clears the gradient.</summary>
    public void Assign(ReadOnlySpan<double> theta)
    {
        for (int k = 0; k < _theta.Length; k++)
            _theta[k] = Simd.All(theta[k]);
        foreach (Part part in _parts)
            part.Assign(_theta.AsSpan(part.FirstParameter));
        Array.Clear(_gradient);
    }

    public HazardValue Evaluate(Lanes t) => Evaluate(new ReadOnlySpan<Lanes>(in t))[0];

    /// <summary>The values at each age, valid until the next call. A component picks one part in place of the sum.</summary>
    public ReadOnlySpan<HazardValue> Evaluate(ReadOnlySpan<Lanes> t, int? component = null)
    {
        Span<HazardValue> values = _values.Reserve(t.Length),
            derivatives = _derivatives.Reserve(t.Length * _gradient.Length);
        ReadOnlySpan<Part> parts = component is int only ? _parts.AsSpan(only, 1) : _parts;
        for (int p = 0; p < parts.Length; p++)
            parts[p].Add(t, values, derivatives, _gradient.Length, p == 0);
        return values;
    }

    /// <summary>Gathers the gradient of Σ weight.Rate × rate + weight.Cumulative × cumulative over the ages last evaluated.</summary>
    public void Gather(ReadOnlySpan<HazardValue> weights)
    {
        ReadOnlySpan<HazardValue> derivatives = _derivatives.Span;
        int stride = _gradient.Length;
        for (int k = 0; k < stride; k++)
        {
            Lanes byRate = default,
                byCumulative = default;
            for (int i = 0; i < weights.Length; i++)
            {
                ref readonly HazardValue derivative = ref derivatives[i * stride + k];
                byRate = Simd.MulAdd(weights[i].Rate, derivative.Rate, byRate);
                byCumulative = Simd.MulAdd(weights[i].Cumulative, derivative.Cumulative, byCumulative);
            }
            _gradient[k] += Vector.Sum(byRate + byCumulative);
        }
    }

    /// <summary>The same for animals whose parameters differ.</summary>
    /// <param name="rows">Each vector's place in the modifiers.</param>
    /// <param name="modifiers">For each parameter, or null.</param>
    public ReadOnlySpan<HazardValue> Evaluate(ReadOnlySpan<Lanes> t, ReadOnlySpan<int> rows, LinearPredictor?[] modifiers)
    {
        int stride = _gradient.Length;
        Span<HazardValue> values = _values.Reserve(t.Length),
            derivatives = _derivatives.Reserve(t.Length * stride);
        for (int from = 0, to = 1; to <= t.Length; to++)
        {
            if (to < t.Length && rows[to] == rows[from])
                continue;
            for (int k = 0; k < stride; k++)
                _ofRow[k] = modifiers[k]?.Apply(_theta[k][0], rows[from]) ?? _theta[k];
            for (int p = 0; p < _parts.Length; p++)
            {
                _parts[p].Assign(_ofRow.AsSpan(_parts[p].FirstParameter));
                _parts[p].Add(t[from..to], values[from..], derivatives[(from * stride)..], stride, p == 0);
            }
            from = to;
        }
        return values;
    }

    public void Gather(ReadOnlySpan<HazardValue> weights, ReadOnlySpan<int> rows, LinearPredictor?[] modifiers)
    {
        ReadOnlySpan<HazardValue> derivatives = _derivatives.Span;
        int stride = _gradient.Length;
        for (int k = 0; k < stride; k++)
        {
            Lanes sum = default;
            for (int i = 0; i < weights.Length; i++)
            {
                ref readonly HazardValue derivative = ref derivatives[i * stride + k];
                Lanes byValue = Simd.MulAdd(
                    weights[i].Rate,
                    derivative.Rate,
                    weights[i].Cumulative * derivative.Cumulative
                );
                sum += modifiers[k]?.Gather(_theta[k][0], rows[i], byValue) ?? byValue;
            }
            _gradient[k] += Vector.Sum(sum);
        }
    }

    public void AddGradientTo(Span<double> gradient)
    {
        for (int k = 0; k < _gradient.Length; k++)
            gradient[k] += _gradient[k];
    }

    private static Part[] PartsOf(HazardForm form)
    {
        Part family = form.Model switch
        {
            "GO" => new Part<Gompertz>("senescent"),
            "EX" => new Part<Exponential>("constant"),
            "WE" => new Part<Weibull>("senescent"),
            "LO" => new Part<Logistic>("senescent"),
            _ => throw new InputException(
                $"\"{form.Model}\" is not a hazard model. Use \"GO\", \"EX\", \"WE\" or \"LO\"."
            ),
        };
        // Two constants could never be told apart, so a constant family stands in for c.
        Part[] adult =
            form.Shape == "simple" || family.Name == "constant" ? [family] : [new Part<Constant>("constant"), family];
        return form.Shape == "bathtub" ? [new Part<Juvenile>("juvenile"), .. adult] : adult;
    }

    private abstract class Part(string name)
    {
        public string Name => name;

        public int FirstParameter { get; set; }

        public abstract double Steepness { get; }

        public abstract Parameter[] Parameters(double timeScale);

        public abstract void Assign(ReadOnlySpan<Lanes> theta);

        public abstract void Add(
            ReadOnlySpan<Lanes> t,
            Span<HazardValue> sums,
            Span<HazardValue> derivatives,
            int stride,
            bool isFirst
        );
    }

    private sealed class Part<TTerm>(string name) : Part(name)
        where TTerm : struct, IHazardTerm<TTerm>
    {
        private TTerm _term;

        public override double Steepness => _term.Steepness;

        public override Parameter[] Parameters(double timeScale) => TTerm.Parameters(timeScale);

        public override void Assign(ReadOnlySpan<Lanes> theta) => _term = TTerm.From(theta);

        public override void Add(
            ReadOnlySpan<Lanes> t,
            Span<HazardValue> sums,
            Span<HazardValue> derivatives,
            int stride,
            bool isFirst
        )
        {
            TTerm term = _term;
            for (int i = 0; i < t.Length; i++)
            {
                HazardValue value = term.Evaluate(t[i], derivatives[(i * stride + FirstParameter)..]);
                sums[i].Rate = isFirst ? value.Rate : sums[i].Rate + value.Rate;
                sums[i].Cumulative = isFirst ? value.Cumulative : sums[i].Cumulative + value.Cumulative;
            }
        }
    }
}
