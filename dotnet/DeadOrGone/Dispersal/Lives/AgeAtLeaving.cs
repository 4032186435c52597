using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>A gamma age at leaving, past the minimum age. It gathers the gradient of whatever is computed from it.</summary>
/// <param name="slot">Where its shape and rate are in θ.</param>
/// <param name="stayersSlot">Where the share that never leaves is, or −1 if all leave.</param>
internal sealed class AgeAtLeaving(int slot, int stayersSlot = -1)
{
    private readonly Scratch<GammaValue> _tails = new();
    private readonly Scratch<Lanes> _logTailsByStayers = new();
    private double _stayers;
    private Lanes _byShape,
        _byRate,
        _byStayers;

    public GammaTail Gamma { get; } = new();

    public int Slot => slot;

    /// <summary>Takes new parameters and clears the gradient. False for absurd ones, which no prior gives weight to.</summary>
    public bool Assign(ReadOnlySpan<double> theta)
    {
        if (theta[slot] is not (> 1e-4 and < GammaTail.LargestShape))
            return false;
        Gamma.Set(theta[slot], theta[slot + 1]);
        _stayers = stayersSlot < 0 ? 0 : theta[stayersSlot];
        (_byShape, _byRate, _byStayers) = (default, default, default);
        return true;
    }

    /// <summary>Multiplies presence by the chance of not having left, and sets the rate of leaving.</summary>
    public void Apply(ReadOnlySpan<Lanes> u, ReadOnlySpan<Lanes> logU, Span<LifeValue> values)
    {
        Span<GammaValue> tails = _tails.Reserve(u.Length);
        Gamma.Evaluate(u, logU, tails);
        if (stayersSlot >= 0)
            MixInStayers(tails);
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
        if (stayersSlot >= 0)
            GatherStayers(adjoints);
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
        if (stayersSlot >= 0)
            gradient[stayersSlot] += Vector.Sum(_byStayers);
    }

    /// <summary>Turns the tail Ḡ into ω + (1 − ω) Ḡ. Only the share of it that has yet to leave answers to the gamma.</summary>
    private void MixInStayers(Span<GammaValue> tails)
    {
        Span<Lanes> byStayers = _logTailsByStayers.Reserve(tails.Length);
        for (int i = 0; i < tails.Length; i++)
        {
            GammaValue gamma = tails[i];
            Lanes tail = Exp(gamma.LogTail),
                yetToLeave = (1 - _stayers) * tail,
                home = All(_stayers) + yetToLeave,
                perHome = Lanes.One / home,
                share = yetToLeave * perHome;
            tails[i] = new(Log(home), share * gamma.Hazard, share * gamma.LogTailByShape, share * gamma.LogTailByRate);
            byStayers[i] = (Lanes.One - tail) * perHome;
        }
    }

    private void GatherStayers(ReadOnlySpan<LifeValue> adjoints)
    {
        ReadOnlySpan<GammaValue> tails = _tails.Span;
        ReadOnlySpan<Lanes> byStayers = _logTailsByStayers.Span;
        for (int i = 0; i < tails.Length; i++)
        {
            Lanes onDensity = adjoints[i].Leaving * tails[i].Hazard;
            _byStayers += (adjoints[i].LogPresent - onDensity) * byStayers[i] - onDensity / (1 - _stayers);
        }
    }
}
