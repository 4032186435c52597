using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>A gamma age at leaving, past the minimum age. It gathers the gradient of whatever is computed from it.</summary>
/// <param name="slot">Where its shape and rate are in θ.</param>
/// <param name="stayersSlot">Where the share that never leaves is, or −1 if all leave.</param>
/// <param name="stretch">Multiplies each animal's time to leaving.</param>
/// <param name="oddsOfStaying">Multiplies each animal's odds of never leaving.</param>
internal sealed class AgeAtLeaving(
    int slot,
    int stayersSlot = -1,
    LinearPredictor? stretch = null,
    LinearPredictor? oddsOfStaying = null
)
{
    private readonly Scratch<Lanes> _shrunk = new(),
        _logShrunk = new();
    private readonly Scratch<GammaValue> _tails = new();
    private readonly Scratch<Lanes> _logTailsByStayers = new();
    private double _stayers;
    private Lanes _byShape,
        _byRate,
        _byLogitOfStayers;

    public GammaTail Gamma { get; } = new();

    public int Slot => slot;

    /// <summary>Takes new parameters and clears the gradient. False for absurd ones, which no prior gives weight to.</summary>
    public bool Assign(ReadOnlySpan<double> theta)
    {
        if (theta[slot] is not (> 1e-4 and < GammaTail.LargestShape))
            return false;
        Gamma.Set(theta[slot], theta[slot + 1]);
        _stayers = stayersSlot < 0 ? 0 : theta[stayersSlot];
        (_byShape, _byRate, _byLogitOfStayers) = (default, default, default);
        return true;
    }

    /// <summary>Multiplies presence by the chance of not having left, and sets the rate of leaving.</summary>
    public void Apply(ReadOnlySpan<Lanes> u, ReadOnlySpan<Lanes> logU, ReadOnlySpan<int> rows, Span<LifeValue> values)
    {
        Span<GammaValue> tails = _tails.Reserve(u.Length);
        if (stretch is null)
            Gamma.Evaluate(u, logU, tails);
        else
            EvaluateStretched(u, logU, rows, tails);
        if (stayersSlot >= 0)
            MixInStayers(tails, rows);
        for (int i = 0; i < tails.Length; i++)
        {
            values[i].LogPresent += tails[i].LogTail;
            values[i].Leaving = tails[i].Hazard;
        }
    }

    /// <summary>Gathers the gradient at the ages last applied.</summary>
    public void Gather(
        ReadOnlySpan<Lanes> u,
        ReadOnlySpan<Lanes> logU,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<LifeValue> adjoints
    )
    {
        if (stretch is not null)
        {
            u = _shrunk.Span;
            logU = _logShrunk.Span;
        }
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
            Lanes own = MulAdd(onTail, tails[i].LogTailByRate, onDensity * (mean - u[i]));
            byRate += own;
            stretch?.Gradient[rows[i]] -= Gamma.Rate * own;
        }
        (_byShape, _byRate) = (byShape, byRate);
        if (stayersSlot >= 0)
            GatherStayers(rows, adjoints);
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
            gradient[stayersSlot] += Vector.Sum(_byLogitOfStayers) / (_stayers * (1 - _stayers));
    }

    /// <summary>Stretching the time divides the gamma's rate.</summary>
    private void EvaluateStretched(
        ReadOnlySpan<Lanes> u,
        ReadOnlySpan<Lanes> logU,
        ReadOnlySpan<int> rows,
        Span<GammaValue> tails
    )
    {
        Span<Lanes> shrunk = _shrunk.Reserve(u.Length),
            logShrunk = _logShrunk.Reserve(u.Length);
        for (int i = 0; i < u.Length; i++)
            (shrunk[i], logShrunk[i]) = (u[i] / stretch!.Factors[rows[i]], logU[i] - stretch.Values[rows[i]]);
        Gamma.Evaluate(shrunk, logShrunk, tails);
        for (int i = 0; i < u.Length; i++)
            tails[i].Hazard /= stretch!.Factors[rows[i]];
    }

    private (Lanes Stayers, Lanes Leavers) Shares(int row)
    {
        if (oddsOfStaying is null)
            return (All(_stayers), All(1 - _stayers));
        Lanes stayers = _stayers * oddsOfStaying.Factors[row],
            perTotal = Lanes.One / (stayers + All(1 - _stayers));
        return (stayers * perTotal, (1 - _stayers) * perTotal);
    }

    /// <summary>Turns the tail Ḡ into ω + (1 − ω) Ḡ. Only the share of it that has yet to leave answers to the gamma.</summary>
    private void MixInStayers(Span<GammaValue> tails, ReadOnlySpan<int> rows)
    {
        Span<Lanes> byStayers = _logTailsByStayers.Reserve(tails.Length);
        for (int i = 0; i < tails.Length; i++)
        {
            GammaValue gamma = tails[i];
            (Lanes stayers, Lanes leavers) = Shares(rows[i]);
            Lanes tail = Exp(gamma.LogTail),
                yetToLeave = leavers * tail,
                home = stayers + yetToLeave,
                perHome = Lanes.One / home,
                share = yetToLeave * perHome;
            tails[i] = new(Log(home), share * gamma.Hazard, share * gamma.LogTailByShape, share * gamma.LogTailByRate);
            byStayers[i] = (Lanes.One - tail) * perHome;
        }
    }

    private void GatherStayers(ReadOnlySpan<int> rows, ReadOnlySpan<LifeValue> adjoints)
    {
        ReadOnlySpan<GammaValue> tails = _tails.Span;
        ReadOnlySpan<Lanes> byStayers = _logTailsByStayers.Span;
        for (int i = 0; i < tails.Length; i++)
        {
            (Lanes stayers, Lanes leavers) = Shares(rows[i]);
            Lanes onDensity = adjoints[i].Leaving * tails[i].Hazard,
                byLogit = stayers * ((adjoints[i].LogPresent - onDensity) * byStayers[i] * leavers - onDensity);
            _byLogitOfStayers += byLogit;
            oddsOfStaying?.Gradient[rows[i]] += byLogit;
        }
    }
}
