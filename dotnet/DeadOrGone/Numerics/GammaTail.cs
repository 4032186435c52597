using System.Runtime.CompilerServices;
using MathNet.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Numerics;

public record struct GammaValue(Lanes LogTail, Lanes Hazard, Lanes LogTailByShape, Lanes LogTailByRate);

/// <summary>A gamma distribution's log tail and hazard with their derivatives, for many values at once.</summary>
/// <remarks>MathNet's incomplete gamma is scalar and has no derivative in the shape.</remarks>
public sealed class GammaTail
{
    public const double LargestShape = 1e4;
    private const int MostTerms = 1536;
    private const int TermsPerCheck = 4;
    private readonly (double Reciprocal, double Harmonic)[] _coefficients = new (double, double)[MostTerms + 1];
    private int _terms;
    private double _logNormaliser,
        _seriesLimit;

    public double Shape { get; private set; }

    public double Rate { get; private set; }

    /// <summary>The log density's derivative in the shape is log u plus this.</summary>
    public double ShapeScoreOffset { get; private set; }

    public void Set(double shape, double rate)
    {
        (Shape, Rate, _terms) = (shape, rate, 0);
        double logRate = Math.Log(rate);
        _logNormaliser = shape * logRate - SpecialFunctions.GammaLn(shape);
        ShapeScoreOffset = logRate - SpecialFunctions.DiGamma(shape);
        // Up to here the tail is about 1e-3 or more, so that taking it as 1 − P costs only three digits.
        _seriesLimit = shape + 3 * Math.Sqrt(shape) + 3;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes LogDensity(Lanes u, Lanes logU) =>
        MulAdd(All(Shape - 1), logU, MulAdd(All(-Rate), u, All(_logNormaliser)));

    /// <summary>The values at each u > 0.</summary>
    public void Evaluate(ReadOnlySpan<Lanes> u, ReadOnlySpan<Lanes> logU, Span<GammaValue> values)
    {
        if (_terms == 0)
            TabulateSeries();
        Lanes limit = All(_seriesLimit);
        // First the expansions, parked in the result's first two fields; then one pass free of branches.
        for (int i = 0; i < u.Length; i++)
        {
            Lanes x = Rate * u[i];
            if (!Vector.GreaterThanAll(x, limit))
                Series(x, ref values[i]);
            if (Vector.GreaterThanAny(Rate * u[i], All(_seriesLimit)))
                ContinuedFraction(Rate * u[i], ref values[i]);
        }
        double perRate = -1 / Rate;
        for (int i = 0; i < u.Length; i++)
        {
            (Lanes expansion, Lanes expansionByShape) = (values[i].LogTail, values[i].Hazard);
            var far = Vector.GreaterThan(Rate * u[i], All(_seriesLimit));
            Lanes logPrefix = LogDensity(u[i], logU[i]) + logU[i];
            // Far out the prefix may underflow, so there it is kept as a log.
            Lanes prefix = Vector.ConditionalSelect(far, Lanes.One, Exp(logPrefix));
            Lanes tail = Vector.ConditionalSelect(far, expansion, Lanes.One - prefix * expansion),
                ratio = prefix / tail;
            Lanes byShape = ratio * MulAdd(expansion, logU[i] + All(ShapeScoreOffset), expansionByShape);
            values[i] = new GammaValue(
                Log(tail) + Vector.ConditionalSelect(far, logPrefix, Lanes.Zero),
                ratio / u[i],
                Vector.ConditionalSelect(far, byShape, -byShape),
                ratio * perRate
            );
        }
    }

    private void TabulateSeries()
    {
        double term = 1,
            harmonic = 0;
        for (_terms = -1; _terms < MostTerms && (term > 1e-17 || _terms % TermsPerCheck != 0);)
        {
            double reciprocal = 1 / (Shape + ++_terms);
            _coefficients[_terms] = (reciprocal, harmonic += reciprocal);
            if (_terms > 0)
                term *= _seriesLimit * reciprocal;
        }
    }

    /// <summary>Σ xⁿ / (a (a + 1) … (a + n)) and its derivative in a.</summary>
    private void Series(Lanes unbounded, ref GammaValue parked)
    {
        Lanes x = Vector.MinNative(unbounded, All(_seriesLimit));
        ReadOnlySpan<(double Reciprocal, double Harmonic)> coefficients = _coefficients.AsSpan(0, _terms + 1);
        Lanes term = All(coefficients[0].Reciprocal),
            sum = term,
            weighted = term * coefficients[0].Harmonic;
        for (int n = 1; n < coefficients.Length; n++)
        {
            term *= x * coefficients[n].Reciprocal;
            sum += term;
            weighted = MulAdd(term, All(coefficients[n].Harmonic), weighted);
            if (n % TermsPerCheck == 0 && !Vector.GreaterThanAny(term, sum * 1e-16))
                break;
        }
        (parked.LogTail, parked.Hazard) = (sum, -weighted);
    }

    /// <summary>Legendre's fraction for Γ(a, x) / (xᵃ e⁻ˣ) and its derivative in a, for the lanes beyond the series.</summary>
    /// <remarks>Wallis' recurrence, scaled by 1/x against overflow, needs no division in its inner loop.</remarks>
    private void ContinuedFraction(Lanes x, ref GammaValue parked)
    {
        Lanes perX = Lanes.One / Vector.MaxNative(x, All(_seriesLimit)),
            perX2 = perX * perX;
        Lanes b = MulAdd(All(1 - Shape), perX, Lanes.One);
        Lanes p = b,
            pOld = Lanes.One,
            dp = -perX,
            dpOld = default;
        Lanes q = Lanes.One,
            qOld = default,
            dq = default,
            dqOld = default;
        Lanes ratio = default,
            byShape = default;
        for (int n = 1; n < MostTerms; n++)
        {
            b += 2 * perX;
            Lanes da = n * perX2,
                a = (Shape - n) * da;
            (dp, dpOld) = (MulAdd(b, dp, MulAdd(a, dpOld, da * pOld - perX * p)), dp);
            (dq, dqOld) = (MulAdd(b, dq, MulAdd(a, dqOld, da * qOld - perX * q)), dq);
            (p, pOld) = (MulAdd(b, p, a * pOld), p);
            (q, qOld) = (MulAdd(b, q, a * qOld), q);
            if (n % TermsPerCheck != 0)
                continue;
            Lanes perP = Lanes.One / p,
                newRatio = q * perP,
                newByShape = (dq - newRatio * dp) * perP;
            Lanes change = Vector.Abs(newRatio - ratio) + Vector.Abs(newByShape - byShape);
            (ratio, byShape) = (newRatio, newByShape);
            if (!Vector.GreaterThanAny(change, ratio * 1e-11))
                break;
        }
        var far = Vector.GreaterThan(x, All(_seriesLimit));
        parked.LogTail = Vector.ConditionalSelect(far, ratio * perX, parked.LogTail);
        parked.Hazard = Vector.ConditionalSelect(far, byShape * perX, parked.Hazard);
    }
}
