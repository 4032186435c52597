using MathNet.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Numerics;

/// <summary>A gamma distribution's log tail and hazard with their derivatives, a vector at a time.</summary>
/// <remarks>MathNet's incomplete gamma is scalar and has no derivative in the shape.</remarks>
public sealed class GammaTail
{
    public const double LargestShape = 1e4;
    private const int MostTerms = 2048;
    private const int TermsPerCheck = 8;
    private readonly double[] _reciprocal = new double[MostTerms + 1];
    private readonly double[] _harmonic = new double[MostTerms + 1];
    private int _termsKnown;
    private double _logGamma, _digamma, _logRate, _seriesLimit;

    public double Shape { get; private set; }
    public double Rate { get; private set; }
    public Lanes LogTail { get; private set; }
    public Lanes Hazard { get; private set; }
    public Lanes LogTailByShape { get; private set; }
    public Lanes LogTailByRate { get; private set; }
    public Lanes LogDensityByShape { get; private set; }
    public Lanes LogDensityByRate { get; private set; }

    public void Set(double shape, double rate)
    {
        (Shape, Rate) = (shape, rate);
        _logGamma = SpecialFunctions.GammaLn(shape);
        _digamma = SpecialFunctions.DiGamma(shape);
        _logRate = Math.Log(rate);
        // Up to here the tail is about 1e-3 or more, so that taking it as 1 − P costs only three digits.
        _seriesLimit = shape + 3 * Math.Sqrt(shape) + 3;
        _reciprocal[0] = _harmonic[0] = 1 / shape;
        _termsKnown = 0;
    }

    /// <summary>The log density at u, which also sets its two derivatives.</summary>
    public Lanes LogDensity(Lanes u, Lanes logU)
    {
        LogDensityByShape = logU + All(_logRate - _digamma);
        LogDensityByRate = All(Shape / Rate) - u;
        return (Shape - 1) * logU - Rate * u + All(Shape * _logRate - _logGamma);
    }

    /// <summary>Sets every result for u > 0.</summary>
    public void Evaluate(Lanes u)
    {
        Lanes logU = Vector.Log(u);
        Lanes logPrefix = LogDensity(u, logU) + logU;
        Lanes x = Rate * u;
        var far = Vector.GreaterThan(x, All(_seriesLimit));
        Lanes tail = default, prefix = default, byShape = default, logScale = default;
        if (!Vector.AllWhereAllBitsSet(far))
        {
            (Lanes sum, Lanes sumByShape) = Series(Vector.MinNative(x, All(_seriesLimit)));
            prefix = Exp(logPrefix);
            tail = Lanes.One - prefix * sum;
            byShape = -prefix * MulAdd(sum, LogDensityByShape, sumByShape);
        }
        if (Vector.AnyWhereAllBitsSet(far))
        {
            (Lanes fraction, Lanes logFractionByShape) = ContinuedFraction(Vector.MaxNative(x, All(_seriesLimit)));
            tail = Vector.ConditionalSelect(far, fraction, tail);
            prefix = Vector.ConditionalSelect(far, Lanes.One, prefix);
            byShape = Vector.ConditionalSelect(far, fraction * (LogDensityByShape + logFractionByShape), byShape);
            logScale = Vector.ConditionalSelect(far, logPrefix, Lanes.Zero);
        }
        Lanes perTail = Lanes.One / tail;
        LogTail = Vector.Log(tail) + logScale;
        LogTailByShape = byShape * perTail;
        LogTailByRate = prefix * perTail * (-1 / Rate);
        Hazard = prefix * perTail / u;
    }

    /// <summary>Σ xⁿ / (a (a + 1) … (a + n)) and its derivative in a.</summary>
    private (Lanes Sum, Lanes ByShape) Series(Lanes x)
    {
        Lanes term = All(_reciprocal[0]), sum = term, byShape = term * -_harmonic[0];
        for (int known = 0; known < MostTerms; known += TermsPerCheck)
        {
            if (known == _termsKnown) ExtendCoefficients();
            for (int n = known + 1; n <= known + TermsPerCheck; n++)
            {
                term *= x * _reciprocal[n];
                sum += term;
                byShape -= term * _harmonic[n];
            }
            if (!Vector.GreaterThanAny(term, sum * 1e-16)) break;
        }
        return (sum, byShape);
    }

    private void ExtendCoefficients()
    {
        for (int n = _termsKnown + 1; n <= _termsKnown + TermsPerCheck; n++)
        {
            _reciprocal[n] = 1 / (Shape + n);
            _harmonic[n] = _harmonic[n - 1] + _reciprocal[n];
        }
        _termsKnown += TermsPerCheck;
    }

    /// <summary>Legendre's fraction for Γ(a, x) / (xᵃ e⁻ˣ), and the derivative of its log in a.</summary>
    /// <remarks>Wallis' recurrence, scaled by 1/x against overflow, needs no division in its inner loop.</remarks>
    private (Lanes Fraction, Lanes LogByShape) ContinuedFraction(Lanes x)
    {
        Lanes perX = Lanes.One / x, perX2 = perX * perX;
        Lanes b = MulAdd(All(1 - Shape), perX, Lanes.One);
        Lanes p = b, pOld = Lanes.One, dp = -perX, dpOld = default;
        Lanes q = Lanes.One, qOld = default, dq = default, dqOld = default;
        Lanes ratio = default, logByShape = default;
        for (int n = 1; n < MostTerms; n++)
        {
            b += 2 * perX;
            Lanes da = n * perX2, a = (Shape - n) * da;
            (dp, dpOld) = (b * dp + a * dpOld + (da * pOld - perX * p), dp);
            (dq, dqOld) = (b * dq + a * dqOld + (da * qOld - perX * q), dq);
            (p, pOld) = (b * p + a * pOld, p);
            (q, qOld) = (b * q + a * qOld, q);
            if (n % 4 != 0) continue;
            Lanes newRatio = q / p, newLogByShape = dq / q - dp / p;
            Lanes change = Vector.Abs(newRatio - ratio) + Vector.Abs(newLogByShape - logByShape);
            (ratio, logByShape) = (newRatio, newLogByShape);
            if (!Vector.GreaterThanAny(change, ratio * 1e-12)) break;
        }
        return (ratio * perX, logByShape);
    }
}
