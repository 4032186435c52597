using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Spatial;

/// <summary>A submodel's value for each design row, with counts of what happened under that row.</summary>
internal sealed class Rates(Submodel submodel, int firstParameter, bool isProbability)
{
    private readonly double[] _coefficients = new double[submodel.Design.Columns];
    private readonly Lanes[] _predictor = submodel.Design.NewRowValues();
    private readonly Lanes[] _byPredictor = submodel.Design.NewRowValues();

    /// <summary>A probability, or a scale.</summary>
    public double[] Values { get; } = new double[Padded(submodel.Design.Rows)];

    /// <summary>Successes, or steps.</summary>
    public double[] Yes { get; } = new double[Padded(submodel.Design.Rows)];

    public double[] No { get; } = new double[Padded(submodel.Design.Rows)];

    /// <summary>A probability is that for a span of 1, raised to this power.</summary>
    public double[] Spans { get; } = [.. Enumerable.Repeat(1.0, Padded(submodel.Design.Rows))];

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
            _byPredictor[i] = span * odds / (Lanes.One + odds) * (yes - no * chance / miss);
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

/// <summary>The likelihood given every animal's whole path and time of death, from tallies of them.</summary>
internal sealed class CompleteLikelihood : ILikelihood
{
    private readonly int _firstShape;

    public CompleteLikelihood(SpatialModel model)
    {
        int next = 0;
        Rates Add(Submodel submodel, bool isProbability)
        {
            var rates = new Rates(submodel, next, isProbability);
            next += submodel.Parameters.Length;
            return rates;
        }

        (Survival, Recapture) = (Add(model.Survival, true), Add(model.Recapture, true));
        Scales = Array.ConvertAll(model.Movement, axis => Add(axis, false));
        _firstShape = model.Kernel == KernelKind.T ? next : -1;
        var capacities = new int[model.Movement.Length > 0 ? model.Movement[0].Design.Rows : 0];
        foreach (Track track in model.Tracks)
        {
            for (int t = track.Occasions[0]; t < model.Gaps.Length; t++)
            {
                Survival.Spans[model.Survival.Rows[track.Pattern][t]] = model.Gaps[t] / model.SurvivalSpan;
                if (capacities.Length > 0)
                    capacities[model.Movement[0].Rows[track.Pattern][t]]++;
            }
        }
        Kernels = Array.ConvertAll(model.Movement, _ => Kernel.Create(model.Kernel, capacities));
    }

    public Rates Survival { get; }

    public Rates Recapture { get; }

    public Rates[] Scales { get; }

    public Kernel[] Kernels { get; }

    public void ClearTallies()
    {
        Survival.Clear();
        Recapture.Clear();
        foreach (Rates scale in Scales)
            scale.Clear();
        foreach (Kernel kernel in Kernels)
            kernel.ClearTally();
    }

    /// <summary>Also leaves every rate and kernel set to θ.</summary>
    public double LogLikelihood(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        double total = Survival.Binomial(theta, gradient) + Recapture.Binomial(theta, gradient);
        for (int axis = 0; axis < Scales.Length; axis++)
        {
            if (_firstShape >= 0)
                Kernels[axis].SetShape(theta[_firstShape + axis]);
            total += Scales[axis].Steps(Kernels[axis], theta, gradient, out double byShape);
            if (_firstShape >= 0)
                gradient[_firstShape + axis] += byShape;
        }
        return total;
    }
}
