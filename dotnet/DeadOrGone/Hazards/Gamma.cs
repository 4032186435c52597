using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Hazards;

/// <summary>The hazard of a gamma age at moving: h = g / Ḡ and H = −log Ḡ, for its density g and tail Ḡ.</summary>
/// <param name="move">Goes before the names of its shape and rate.</param>
public sealed class Gamma(string move, double timeScale)
    : MoveTerm(
        move,
        [
            new(move + "Shape", Transform.Log, 1, 3, Prior.LogNormal(4, 1)),
            new(move + "Rate", Transform.Rate, timeScale, 9 / timeScale, Prior.LogNormal(4 / timeScale, 1))
            {
                PriorIsPerPrevious = true,
            },
        ]
    )
{
    private readonly Scratch<GammaValue> _tails = new();
    private GammaTail _gamma = null!;
    private Lanes _byShape,
        _byRate;

    public override double Power => _gamma.Shape;

    public override double LatestPeak => _gamma.Shape / _gamma.Rate;

    public override double Reach => (_gamma.Shape + 10 * Math.Sqrt(_gamma.Shape) + 30) / _gamma.Rate;

    public override double QuadratureScale => 2.5 * Math.Sqrt(Math.Max(_gamma.Shape, 1)) / (_gamma.Rate + 3 / timeScale);

    public override bool Assign(ReadOnlySpan<double> theta)
    {
        if (theta[0] is not (> 1e-4 and < GammaTail.LargestShape))
            return false;
        // Its tables are large, and many instances only describe their parameters.
        (_gamma ??= new()).Set(theta[0], theta[1]);
        (_byShape, _byRate) = (default, default);
        return true;
    }

    public override void Add(HazardAges ages, Span<HazardValue> sums, bool isFirst)
    {
        Span<GammaValue> tails = _tails.Reserve(ages.T.Length);
        _gamma.Evaluate(ages.T, ages.LogT, tails);
        for (int i = 0; i < tails.Length; i++)
        {
            sums[i].Rate = isFirst ? tails[i].Hazard : sums[i].Rate + tails[i].Hazard;
            sums[i].Cumulative = isFirst ? -tails[i].LogTail : sums[i].Cumulative - tails[i].LogTail;
        }
    }

    public override void Gather(HazardAges ages, ReadOnlySpan<HazardValue> weights)
    {
        ReadOnlySpan<GammaValue> tails = _tails.Span;
        ReadOnlySpan<Lanes> u = ages.T,
            logU = ages.LogT;
        (Lanes byShape, Lanes byRate) = (_byShape, _byRate);
        Lanes mean = All(_gamma.Shape / _gamma.Rate),
            offset = All(_gamma.ShapeScoreOffset);
        for (int i = 0; i < tails.Length; i++)
        {
            // log h = log g − log Ḡ
            Lanes onDensity = weights[i].Rate * tails[i].Hazard,
                onTail = -weights[i].Cumulative - onDensity;
            byShape = MulAdd(onTail, tails[i].LogTailByShape, MulAdd(onDensity, logU[i] + offset, byShape));
            byRate += MulAdd(onTail, tails[i].LogTailByRate, onDensity * (mean - u[i]));
        }
        (_byShape, _byRate) = (byShape, byRate);
    }

    public override Lanes LogDensity(Lanes u, Lanes logU) => _gamma.LogDensity(u, logU);

    public override void GatherDensity(Lanes weight, Lanes u, Lanes logU)
    {
        _byShape = MulAdd(weight, logU + All(_gamma.ShapeScoreOffset), _byShape);
        _byRate = MulAdd(weight, All(_gamma.Shape / _gamma.Rate) - u, _byRate);
    }

    public override Lanes DensityElasticity(Lanes u) => All(_gamma.Shape - 1) - _gamma.Rate * u;

    public override void AddGradientTo(Span<double> gradient)
    {
        gradient[0] += Vector.Sum(_byShape);
        gradient[1] += Vector.Sum(_byRate);
    }
}
