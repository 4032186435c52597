using DeadOrGone.Hazards;
using DeadOrGone.Numerics;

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
    private readonly AgeAtLeaving?[] _leaving;
    private readonly IArrivals? _arrivals;
    private readonly OutsideRisk? _outside;
    private readonly DeathAtBirth? _atBirth;
    private readonly Scratch<LifeValue> _values = new();

    /// <param name="settings">Those of its own sex and group, from <see cref="LifeSettings.Of"/>.</param>
    public Life(LifeSettings settings, LifeSlots slots, LinearPredictors predictors)
    {
        Mortality = new Mortality(settings, slots.Causes, predictors);
        AgeAtLeaving? natal =
            slots.Natal < 0
                ? null
                : new(settings.NewMove(Leaving.Natal), slots.Natal, slots.Stayers, predictors.TimeToLeaving, predictors.OddsOfStaying);
        AgeAtLeaving? Plain(Leaving move, int slot) => slot < 0 ? null : new(settings.NewMove(move), slot);
        _leaving = [null, natal, Plain(Leaving.Secondary, slots.Secondary), Plain(Leaving.Arrival, slots.OwnArrivals)];
        _arrivals =
            !slots.HasArrivals ? null
            : settings.Published ? new PublishedArrivals(natal!)
            : settings.OwnArrivals ? new OwnArrivals(settings, slots.OwnArrivals)
            : predictors.ShiftsHazards || predictors.TimeToLeaving is not null
                ? new VaryingArrivals(new(settings, slots, predictors), natal!, predictors.TimeToLeaving)
            : new SurvivorArrivals(new(settings, slots, predictors), natal!);
        _outside = settings.OutsideRisk == 1 ? null : new(slots.OutsideRisk, settings.OutsideRisk ?? 1, Mortality);
        _atBirth = slots.DeathAtBirth < 0 ? null : new(slots.DeathAtBirth, Mortality);
        Jumps = [.. Mortality.Hazards.SelectMany(hazard => hazard.Jumps).Distinct().Order()];
        double[] ofMoves = [.. _leaving.SelectMany(age => age?.Move.Knots ?? [])];
        Breakpoints =
        [
            .. Jumps
                .Concat(Mortality.Hazards.SelectMany(hazard => hazard.Knots))
                .Concat(ofMoves.Select(u => u + settings.MinDispersalAge - settings.StartAge).Where(t => t > 0))
                .Distinct()
                .Order(),
        ];
    }

    public Mortality Mortality { get; }

    /// <summary>The ages past the start age at which a hazard jumps, in order.</summary>
    public double[] Jumps { get; }

    /// <summary>Those, and the ages at which one has a knot.</summary>
    public double[] Breakpoints { get; }

    /// <summary>The values at the ages last evaluated.</summary>
    public ReadOnlySpan<LifeValue> Values => _values.Span;

    /// <summary>Takes new parameters and clears the gradient. False for absurd ones, which no prior gives weight to.</summary>
    public bool Assign(ReadOnlySpan<double> theta)
    {
        _outside?.Assign(theta);
        _atBirth?.Assign(theta);
        foreach (AgeAtLeaving? leaving in _leaving)
        {
            if (leaving?.Assign(theta) == false)
                return false;
        }
        return Mortality.Assign(theta) && (_arrivals?.Assign(theta) ?? true);
    }

    public void Evaluate(Ages ages)
    {
        Span<LifeValue> values = _values.Reserve(ages.T.Length);
        Mortality.Evaluate(ages, values);
        bool needsSurvival = _arrivals?.NeedsSurvival == true;
        foreach (int at in ages.Arrivals)
            values[at].LogArriving = _arrivals!.LogDensity(ArrivalAt(ages, at)) + (needsSurvival ? values[at].LogPresent : default);
        _outside?.Apply(ages, values);
        for (Leaving kind = Leaving.Natal; kind <= Leaving.Arrival; kind++)
        {
            if (ages.AtRiskOf(kind) is (int from, > 0 and int count))
                _leaving[(int)kind]!.Apply(PastMinimum(ages, from, count), values[from..]);
        }
        _atBirth?.Apply(ages, values);
    }

    /// <summary>
    /// Gathers a total's gradient from its derivatives in the last values, which it overwrites. Adds that in each row's
    /// linear predictors.
    /// </summary>
    public void Gather(Ages ages, Span<LifeValue> adjoints)
    {
        _atBirth?.Gather(ages, adjoints);
        for (Leaving kind = Leaving.Natal; kind <= Leaving.Arrival; kind++)
        {
            if (ages.AtRiskOf(kind) is (int from, > 0 and int count))
                _leaving[(int)kind]!.Gather(PastMinimum(ages, from, count), adjoints[from..]);
        }
        _outside?.Gather(ages, Values, adjoints);
        bool needsSurvival = _arrivals?.NeedsSurvival == true;
        foreach (int at in ages.Arrivals)
        {
            _arrivals!.Gather(ArrivalAt(ages, at), adjoints[at].LogArriving);
            adjoints[at].LogPresent += needsSurvival ? adjoints[at].LogArriving : default;
        }
        Mortality.Gather(ages, adjoints);
    }

    public void AddGradientTo(Span<double> gradient)
    {
        Mortality.AddGradientTo(gradient);
        _arrivals?.AddGradientTo(gradient);
        _outside?.AddGradientTo(gradient);
        _atBirth?.AddGradientTo(gradient);
        foreach (AgeAtLeaving? leaving in _leaving)
            leaving?.AddGradientTo(gradient);
    }

    private static Arrival ArrivalAt(Ages ages, int at) => new(ages.U[at], ages.LogU[at], ages.Rows[at]);

    private static HazardAges PastMinimum(Ages ages, int from, int count) =>
        new(ages.U.AsSpan(from, count)) { LogT = ages.LogU.AsSpan(from, count), Rows = ages.Rows.AsSpan(from, count) };
}
