using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>The four curves of a life at one vector of ages, or a total's derivatives in them.</summary>
internal struct LifeValue
{
    /// <summary>The log chance of being alive and here.</summary>
    public Lanes LogPresent;

    /// <summary>The densities of dying here and of leaving, each divided by that chance.</summary>
    public Lanes Dying,
        Leaving;

    /// <summary>The log density of an immigrant's arrival. Set only for runs that ask for it.</summary>
    public Lanes LogArriving;
}

/// <summary>
/// How the animals of one sex and group live, die and move. It gives its curves at any ages and takes their adjoints
/// back, and knows nothing of how animals are seen. An instance serves one thread.
/// </summary>
internal sealed class Life
{
    private readonly LifeSlots _slots;
    private readonly LinearPredictors _traits;
    private readonly Hazard _hazard;
    private readonly AgeAtLeaving?[] _leaving;
    private readonly IArrivals? _arrivals;
    private readonly OutsideRisk? _outside;
    private readonly Scratch<LifeValue> _values = new();
    private readonly Scratch<HazardValue> _byHazard = new();

    public Life(LifeSettings settings, LifeSlots slots, LinearPredictors traits)
    {
        (_slots, _traits, _hazard) = (slots, traits, new Hazard(settings.Hazard));
        AgeAtLeaving? natal =
            slots.Natal < 0 ? null : new(slots.Natal, slots.Stayers, traits.TimeToLeaving, traits.OddsOfStaying);
        static AgeAtLeaving? Plain(int slot) => slot < 0 ? null : new(slot);
        _leaving = [null, natal, Plain(slots.Secondary), Plain(slots.OwnArrivals)];
        _arrivals =
            !slots.HasArrivals ? null
            : settings.Published ? new PublishedArrivals(natal!)
            : settings.OwnArrivals ? new OwnArrivals(settings, slots.OwnArrivals)
            : traits is not { HazardParameters: null, TimeToLeaving: null }
                ? new VaryingArrivals(settings, natal!, slots.Hazard, traits)
            : new SurvivorArrivals(settings, natal!, slots.Hazard);
        _outside = settings.OutsideRisk == 1 ? null : new OutsideRisk(slots.OutsideRisk, settings.OutsideRisk ?? 1);
    }

    /// <summary>The values at the ages last evaluated.</summary>
    public ReadOnlySpan<LifeValue> Values => _values.Span;

    /// <summary>Takes new parameters and clears the gradient. False for absurd ones, which no prior gives weight to.</summary>
    public bool Assign(ReadOnlySpan<double> theta, LogRisks range)
    {
        _hazard.Assign(theta[_slots.Hazard..]);
        _outside?.Assign(theta);
        foreach (AgeAtLeaving? leaving in _leaving)
        {
            if (leaving?.Assign(theta) == false)
                return false;
        }
        return _arrivals?.Assign(theta, range) ?? true;
    }

    public void Evaluate(Ages ages)
    {
        ReadOnlySpan<Lanes> risk = _traits.Risk.Factors;
        Span<LifeValue> values = _values.Reserve(ages.T.Length);
        ReadOnlySpan<HazardValue> hazard = _traits.HazardParameters is { } own
            ? _hazard.Evaluate(ages.T, ages.Rows, own)
            : _hazard.Evaluate(ages.T);
        int[] rows = ages.Rows;
        for (int at = 0; at < values.Length; at++)
        {
            Lanes factor = risk[rows[at]];
            ref LifeValue value = ref values[at];
            value.LogPresent = -factor * hazard[at].Cumulative;
            value.Dying = factor * hazard[at].Rate;
            value.Leaving = default;
        }
        _outside?.Apply(ages, values);
        foreach (int at in ages.Arrivals)
            values[at].LogArriving = _arrivals!.LogDensity(ArrivalAt(ages, at, risk[rows[at]]));
        for (Leaving kind = Leaving.Natal; kind <= Leaving.Arrival; kind++)
        {
            if (ages.AtRiskOf(kind) is (int from, > 0 and int count))
                _leaving[(int)kind]!.Apply(
                    ages.U.AsSpan(from, count),
                    ages.LogU.AsSpan(from, count),
                    rows.AsSpan(from),
                    values[from..]
                );
        }
    }

    /// <summary>Gathers a total's gradient from its derivatives in the last values. Adds that in each row's traits.</summary>
    public void Gather(Ages ages, ReadOnlySpan<LifeValue> adjoints)
    {
        ReadOnlySpan<Lanes> risk = _traits.Risk.Factors;
        Span<Lanes> byLogRisk = _traits.Risk.Gradient;
        Span<HazardValue> byHazard = _byHazard.Reserve(ages.T.Length);
        ReadOnlySpan<HazardValue> hazard = _hazard.Values;
        int[] rows = ages.Rows;
        for (int at = 0; at < byHazard.Length; at++)
        {
            Lanes factor = risk[rows[at]],
                byRate = factor * adjoints[at].Dying,
                byCumulative = -factor * adjoints[at].LogPresent;
            byHazard[at].Rate = byRate;
            byHazard[at].Cumulative = byCumulative;
            byLogRisk[rows[at]] += MulAdd(byCumulative, hazard[at].Cumulative, byRate * hazard[at].Rate);
        }
        _outside?.Gather(ages, hazard, byHazard, byLogRisk);
        foreach (int at in ages.Arrivals)
        {
            var through = _arrivals!.Gather(ArrivalAt(ages, at, risk[rows[at]]), adjoints[at].LogArriving);
            byHazard[at].Cumulative += through.ByCumulative;
            byLogRisk[rows[at]] += through.ByLogRisk;
        }
        if (_traits.HazardParameters is { } own)
            _hazard.Gather(byHazard, rows, own);
        else
            _hazard.Gather(byHazard);
        for (Leaving kind = Leaving.Natal; kind <= Leaving.Arrival; kind++)
        {
            if (ages.AtRiskOf(kind) is (int from, > 0 and int count))
                _leaving[(int)kind]!.Gather(
                    ages.U.AsSpan(from),
                    ages.LogU.AsSpan(from),
                    rows.AsSpan(from),
                    adjoints[from..]
                );
        }
    }

    public void AddGradientTo(Span<double> gradient)
    {
        _hazard.AddGradientTo(gradient[_slots.Hazard..]);
        _arrivals?.AddGradientTo(gradient);
        _outside?.AddGradientTo(gradient);
        foreach (AgeAtLeaving? leaving in _leaving)
            leaving?.AddGradientTo(gradient);
    }

    private Arrival ArrivalAt(Ages ages, int at, Lanes risk) =>
        new(ages.U[at], ages.LogU[at], risk, _hazard.Values[at].Cumulative, ages.Rows[at]);
}
