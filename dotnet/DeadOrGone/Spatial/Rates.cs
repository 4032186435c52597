using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Spatial;

/// <summary>A submodel's value for each design row, with counts of what happened under that row.</summary>
internal sealed class Rates(Submodel submodel, int firstParameter, bool isProbability)
{
    private readonly double[] _coefficients = new double[submodel.Design.Columns];
    private readonly Lanes[] _predictor = submodel.Design.NewRowValues();
    private readonly Lanes[] _byPredictor = submodel.Design.NewRowValues();

    /// <summary>The slope of each value's log in its predictor.</summary>
    private readonly Lanes[] _slopes = [.. submodel.Design.NewRowValues().Select(_ => Lanes.One)];

    /// <summary>A probability, or a scale.</summary>
    public double[] Values { get; } = new double[Padded(submodel.Design.Rows)];

    /// <summary>Successes, or steps.</summary>
    public double[] Yes { get; } = new double[Padded(submodel.Design.Rows)];

    public double[] No { get; } = new double[Padded(submodel.Design.Rows)];

    /// <summary>A probability is that for a span of 1, raised to this power.</summary>
    public double[] Spans { get; } = [.. Enumerable.Repeat(1.0, Padded(submodel.Design.Rows))];

    /// <summary>Gathers the slope of some other term in each value's log, for <see cref="PassOn"/>.</summary>
    public double[] ByLog { get; } = new double[Padded(submodel.Design.Rows)];

    /// <summary>Adds <see cref="ByLog"/> to the gradient, and clears it.</summary>
    public void PassOn(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        for (int i = 0; i < _slopes.Length; i++)
            _byPredictor[i] = _slopes[i] * new Lanes(ByLog, i * Lanes.Count);
        Gather(theta, gradient);
        Array.Clear(ByLog);
    }

    public double LogChanceOfCounts()
    {
        double log = 0;
        for (int row = 0; row < submodel.Design.Rows; row++)
            log +=
                (Yes[row] > 0 ? Yes[row] * Math.Log(Values[row]) : 0)
                + (No[row] > 0 ? No[row] * Math.Log(1 - Values[row]) : 0);
        return log;
    }

    public void Clear()
    {
        Array.Clear(Yes);
        Array.Clear(No);
    }

    /// <summary>Sets the probabilities, and returns the binomial log likelihood of the counts.</summary>
    public double Binomial(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        Predict(theta);
        Lanes total = default;
        for (int i = 0, row = 0; i < _predictor.Length; i++, row += Lanes.Count)
        {
            Lanes odds = Exp(-_predictor[i]),
                span = new(Spans, row),
                logYes = -span * Log(Lanes.One + odds),
                chance = Exp(logYes);
            Lanes yes = new(Yes, row),
                no = new(No, row),
                miss = Vector.MaxNative(Lanes.One - chance, All(1e-300));
            chance.CopyTo(Values, row);
            total += yes * logYes + no * Log(miss);
            _slopes[i] = span * odds / (Lanes.One + odds);
            _byPredictor[i] = _slopes[i] * (yes - no * chance / miss);
        }
        Gather(theta, gradient);
        return Vector.Sum(total);
    }

    /// <summary>Sets the scales, and returns the log likelihood of the kernel's tallied steps.</summary>
    public double Steps(Kernel kernel, ReadOnlySpan<double> theta, Span<double> gradient, out double byShape)
    {
        Predict(theta);
        for (int i = 0; i < _predictor.Length; i++)
            Exp(_predictor[i]).CopyTo(Values, i * Lanes.Count);
        Span<double> logScales = Flat(_predictor),
            byLogScale = Flat(_byPredictor);
        double total = byShape = 0;
        for (int row = 0; row < submodel.Design.Rows; row++)
        {
            var fit = kernel.Fit(row, Values[row]);
            total += fit.Value + Yes[row] * (kernel.LogPeak - logScales[row]);
            byLogScale[row] = fit.ByLogScale - Yes[row];
            byShape += fit.ByShape + Yes[row] * kernel.LogPeakByShape;
        }
        Gather(theta, gradient);
        return total;
    }

    private void Predict(ReadOnlySpan<double> theta)
    {
        for (int k = 0; k < _coefficients.Length; k++)
        {
            double value = theta[firstParameter + k];
            _coefficients[k] =
                !submodel.ByLevel ? value
                : isProbability ? Scalar.Logit(value)
                : Math.Log(value);
        }
        submodel.Design.Multiply(_coefficients, _predictor);
    }

    private void Gather(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        for (int k = 0; k < _coefficients.Length; k++)
        {
            double value = theta[firstParameter + k];
            gradient[firstParameter + k] +=
                submodel.Design.Dot(k, _byPredictor)
                / (
                    !submodel.ByLevel ? 1
                    : isProbability ? value * (1 - value)
                    : value
                );
        }
    }
}
