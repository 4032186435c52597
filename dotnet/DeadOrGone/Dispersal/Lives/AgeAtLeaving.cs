using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>A gamma age at leaving, past the minimum age. It gathers the gradient of whatever is computed from it.</summary>
/// <param name="slot">Where its shape and rate are in θ.</param>
internal sealed class AgeAtLeaving(int slot)
{
    private readonly Scratch<GammaValue> _tails = new();
    private Lanes _byShape,
        _byRate;

    public GammaTail Gamma { get; } = new();

    public int Slot => slot;

    /// <summary>Takes new parameters and clears the gradient. False for absurd ones, which no prior gives weight to.</summary>
    public bool Assign(ReadOnlySpan<double> theta)
    {
        if (theta[slot] is not (> 1e-4 and < GammaTail.LargestShape))
            return false;
        Gamma.Set(theta[slot], theta[slot + 1]);
        (_byShape, _byRate) = (default, default);
        return true;
    }

    /// <summary>Multiplies presence by the chance of not having left, and sets the rate of leaving.</summary>
    public void Apply(ReadOnlySpan<Lanes> u, ReadOnlySpan<Lanes> logU, Span<LifeValue> values)
    {
        Span<GammaValue> tails = _tails.Reserve(u.Length);
        Gamma.Evaluate(u, logU, tails);
        for (int i = 0; i < tails.Length; i++)
        {
            values[i].LogPresent += tails[i].LogTail;
            values[i].Leaving = tails[i].Hazard;
        }
    }

    /// <summary>Gathers the gradient at the ages last applied.</summary>
    public void Gather(ReadOnlySpan<Lanes> u, ReadOnlySpan<Lanes> logU, ReadOnlySpan<LifeValue> adjoints)
    {
        ReadOnlySpan<GammaValue> tails = _tails.Span;
        (Lanes byShape, Lanes byRate) = (_byShape, _byRate);
        Lanes mean = All(Gamma.Shape / Gamma.Rate),
            offset = All(Gamma.ShapeScoreOffset);
        for (int i = 0; i < tails.Length; i++)
        {
            // log h = log g − log Ḡ
            Lanes onDensity = adjoints[i].Leaving * tails[i].Hazard,
                onTail = adjoints[i].LogPresent - onDensity;
            byShape = MulAdd(onTail, tails[i].LogTailByShape, MulAdd(onDensity, logU[i] + offset, byShape));
            byRate = MulAdd(onTail, tails[i].LogTailByRate, MulAdd(onDensity, mean - u[i], byRate));
        }
        (_byShape, _byRate) = (byShape, byRate);
    }

    /// <summary>Gathers the gradient of weight × the gamma's log density.</summary>
    public void GatherDensity(Lanes weight, Lanes u, Lanes logU)
    {
        _byShape = MulAdd(weight, logU + All(Gamma.ShapeScoreOffset), _byShape);
        _byRate = MulAdd(weight, All(Gamma.Shape / Gamma.Rate) - u, _byRate);
    }

    public void AddGradientTo(Span<double> gradient)
    {
        gradient[slot] += Vector.Sum(_byShape);
        gradient[slot + 1] += Vector.Sum(_byRate);
    }
}
