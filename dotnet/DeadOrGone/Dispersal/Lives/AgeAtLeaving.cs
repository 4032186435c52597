using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>
/// An age u at leaving, past the minimum age. With the move's cumulative hazard H, a stretch s and a share ω of stayers,
/// the chance of not having left is ω + (1 − ω) exp(−H(u / s)). It gathers the gradient of whatever is computed from it.
/// </summary>
/// <param name="slot">Where the move's parameters start in θ.</param>
/// <param name="stayersSlot">Where ω is, or −1 if all leave.</param>
/// <param name="stretch">Each animal's s.</param>
/// <param name="oddsOfStaying">Multiplies each animal's odds of never leaving.</param>
internal sealed class AgeAtLeaving(
    MoveTerm move,
    int slot,
    int stayersSlot = -1,
    LinearPredictor? stretch = null,
    LinearPredictor? oddsOfStaying = null
)
{
    private readonly Scratch<Lanes> _shrunk = new(),
        _logShrunk = new();
    private readonly Scratch<HazardValue> _hazards = new(),
        _byHazards = new();
    private readonly Scratch<Home> _homes = new();
    private double _stayers;
    private Lanes _byLogitOfStayers;

    public MoveTerm Move => move;

    /// <inheritdoc cref="HazardTerm.Assign"/>
    public bool Assign(ReadOnlySpan<double> theta)
    {
        (_stayers, _byLogitOfStayers) = (stayersSlot < 0 ? 0 : theta[stayersSlot], default);
        return move.Assign(theta[slot..]);
    }

    /// <summary>Multiplies presence by the chance of not having left, and sets the rate of leaving.</summary>
    public void Apply(HazardAges ages, Span<LifeValue> values)
    {
        ReadOnlySpan<int> rows = ages.Rows;
        Span<HazardValue> hazards = _hazards.Reserve(ages.T.Length);
        Span<Home> homes = _homes.Reserve(stayersSlot < 0 ? 0 : hazards.Length);
        Span<Lanes> shrunk = _shrunk.Reserve(stretch is null ? 0 : hazards.Length),
            logShrunk = _logShrunk.Reserve(shrunk.Length);
        for (int i = 0; i < shrunk.Length; i++)
            (shrunk[i], logShrunk[i]) = Shrunk(ages.T[i], ages.LogT[i], rows[i]);
        move.Add(stretch is null ? ages : new(shrunk) { LogT = logShrunk }, hazards, isFirst: true);
        for (int i = 0; i < hazards.Length; i++)
        {
            Lanes rate = stretch is null ? hazards[i].Rate : hazards[i].Rate / stretch.Factors[rows[i]],
                logHome = -hazards[i].Cumulative;
            if (stayersSlot >= 0)
            {
                (Lanes stayers, Lanes leavers) = Shares(rows[i]);
                Lanes tail = Exp(logHome),
                    home = MulAdd(leavers, tail, stayers),
                    perHome = Lanes.One / home;
                homes[i] = new(leavers * tail * perHome, (Lanes.One - tail) * perHome);
                (rate, logHome) = (rate * homes[i].YetToLeave, Log(home));
            }
            values[i].LogPresent += logHome;
            values[i].Leaving = rate;
        }
    }

    /// <summary>Gathers the gradient at the ages last applied.</summary>
    public void Gather(HazardAges ages, ReadOnlySpan<LifeValue> adjoints)
    {
        ReadOnlySpan<int> rows = ages.Rows;
        ReadOnlySpan<HazardValue> hazards = _hazards.Span;
        Span<HazardValue> byHazards = _byHazards.Reserve(hazards.Length);
        for (int i = 0; i < hazards.Length; i++)
        {
            Lanes byRate = stretch is null ? adjoints[i].Leaving : adjoints[i].Leaving / stretch.Factors[rows[i]],
                byCumulative = -adjoints[i].LogPresent;
            if (stayersSlot >= 0)
            {
                (Lanes stayers, Lanes leavers) = Shares(rows[i]);
                (Lanes yetToLeave, Lanes logByStayers) = _homes.Span[i];
                Lanes byLogRate = (byRate *= yetToLeave) * hazards[i].Rate,
                    byLogit = stayers * ((adjoints[i].LogPresent - byLogRate) * logByStayers * leavers - byLogRate);
                byCumulative = yetToLeave * byCumulative - byLogRate * (Lanes.One - yetToLeave);
                _byLogitOfStayers += byLogit;
                oddsOfStaying?.Gradient[rows[i]] += byLogit;
            }
            (byHazards[i].Rate, byHazards[i].Cumulative) = (byRate, byCumulative);
            if (stretch is null)
                continue;
            // d log h / d log u = d log g / d log u + u h
            Lanes u = _shrunk.Span[i],
                h = hazards[i].Rate;
            stretch.Gradient[rows[i]] -= h * (byCumulative * u + byRate * (Lanes.One + move.DensityElasticity(u) + u * h));
        }
        move.Gather(stretch is null ? ages : new(_shrunk.Span) { LogT = _logShrunk.Span }, byHazards);
    }

    /// <summary>The log density of the age at leaving, among those that leave.</summary>
    public Lanes LogDensity(in Arrival at)
    {
        if (stretch is null)
            return move.LogDensity(at.U, at.LogU);
        (Lanes u, Lanes logU) = Shrunk(at.U, at.LogU, at.Row);
        return move.LogDensity(u, logU) - stretch.Values[at.Row];
    }

    /// <summary>Gathers the gradient of weight × that.</summary>
    public void GatherDensity(in Arrival at, Lanes weight)
    {
        (Lanes u, Lanes logU) = stretch is null ? (at.U, at.LogU) : Shrunk(at.U, at.LogU, at.Row);
        move.GatherDensity(weight, u, logU);
        stretch?.Gradient[at.Row] -= weight * (Lanes.One + move.DensityElasticity(u));
    }

    public void AddGradientTo(Span<double> gradient)
    {
        move.AddGradientTo(gradient[slot..]);
        if (stayersSlot >= 0)
            gradient[stayersSlot] += Vector.Sum(_byLogitOfStayers) / (_stayers * (1 - _stayers));
    }

    private (Lanes U, Lanes LogU) Shrunk(Lanes u, Lanes logU, int row) =>
        (u / stretch!.Factors[row], logU - stretch.Values[row]);

    private (Lanes Stayers, Lanes Leavers) Shares(int row)
    {
        if (oddsOfStaying is null)
            return (All(_stayers), All(1 - _stayers));
        Lanes stayers = _stayers * oddsOfStaying.Factors[row],
            perTotal = Lanes.One / (stayers + All(1 - _stayers));
        return (stayers * perTotal, (1 - _stayers) * perTotal);
    }

    /// <summary>Of those still at home, the share that will leave; and the derivative of their log number in ω.</summary>
    private readonly record struct Home(Lanes YetToLeave, Lanes LogByStayers);
}
