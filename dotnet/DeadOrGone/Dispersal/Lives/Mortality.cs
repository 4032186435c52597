using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>The hazard of death at home, μ = Σ μₖ over the causes, for animals with covariates. An instance serves one thread.</summary>
internal sealed class Mortality
{
    private readonly Scratch<Lanes> _dying = new(),
        _byDying = new();
    private readonly Scratch<HazardValue> _byHazard = new();
    private readonly double[] _scales;
    private int _points;

    /// <param name="slots">Where each cause's parameters start in θ, or −1 if this sex does not have it.</param>
    public Mortality(LifeSettings settings, int[] slots, LinearPredictors predictors)
    {
        Hazards =
        [
            .. slots.Index().Where(each => each.Item >= 0).Select(each => new CauseHazard(settings, each.Index, each.Item, predictors)),
        ];
        (_scales, IsByCause) = (Array.ConvertAll(slots, _ => 1.0), slots.Length > 1);
    }

    public CauseHazard[] Hazards { get; }

    /// <summary>Whether each cause's hazard is kept apart, as it is wherever one is named.</summary>
    public bool IsByCause { get; }

    /// <summary>Picks one term of the hazard of "other" in place of the whole.</summary>
    public int? Component { get; set; }

    /// <summary>A cause's part of <see cref="LifeValue.Dying"/> at the ages last evaluated, if <see cref="IsByCause"/>.</summary>
    public Span<Lanes> DyingOf(int cause) => _dying.Span.Slice(cause * _points, _points);

    /// <summary>A total's derivatives in those, beside its derivatives in their sum. They start at 0.</summary>
    public Span<Lanes> ByDyingOf(int cause) => _byDying.Span.Slice(cause * _points, _points);

    /// <summary>Multiplies a cause's hazard from now on. It is for questions about curves, and not for gradients.</summary>
    public void Scale(int cause, double factor) => _scales[cause] = factor;

    /// <inheritdoc cref="HazardTerm.Assign"/>
    public bool Assign(ReadOnlySpan<double> theta)
    {
        foreach (CauseHazard hazard in Hazards)
        {
            if (!hazard.Assign(theta))
                return false;
        }
        return true;
    }

    /// <summary>Sets the curves of an animal that never moves.</summary>
    public void Evaluate(Ages ages, Span<LifeValue> values)
    {
        int[] rows = ages.Rows;
        var at = new HazardAges(ages.T) { Rows = rows };
        if (!IsByCause && !Hazards[0].HasClasses)
        {
            ReadOnlySpan<HazardValue> unit = Hazards[0].Evaluate(at, Component);
            ReadOnlySpan<Lanes> risks = Hazards[0].Risks[0].Factors;
            for (int i = 0; i < values.Length; i++)
            {
                Lanes risk = _scales[0] * risks[rows[i]];
                ref LifeValue value = ref values[i];
                (value.LogPresent, value.Dying, value.Leaving) = (-risk * unit[i].Cumulative, risk * unit[i].Rate, default);
            }
            return;
        }
        _points = values.Length;
        values.Clear();
        _dying.Reserve(_scales.Length * _points).Clear();
        _byDying.Reserve(_scales.Length * _points).Clear();
        foreach (CauseHazard hazard in Component is null ? Hazards : Hazards.AsSpan(0, 1))
        {
            ReadOnlySpan<HazardValue> unit = hazard.Evaluate(at, Component);
            Span<Lanes> dying = DyingOf(hazard.Index);
            for (int k = 0; k < hazard.Risks.Length && _scales[hazard.Index] != 0; k++)
            {
                ReadOnlySpan<Lanes> risks = hazard.Risks[k].Factors;
                for (int i = 0; i < values.Length; i++)
                {
                    (Lanes rate, Lanes cumulative) = hazard.Within(k, ages.T[i], unit[i]);
                    Lanes risk = _scales[hazard.Index] * risks[rows[i]];
                    dying[i] += risk * rate;
                    values[i].Dying += risk * rate;
                    values[i].LogPresent -= risk * cumulative;
                }
            }
        }
    }

    /// <summary>Gathers a total's gradient from its derivatives in the last curves. Adds that in each row's predictors.</summary>
    public void Gather(Ages ages, ReadOnlySpan<LifeValue> adjoints)
    {
        int[] rows = ages.Rows;
        Span<HazardValue> byUnit = _byHazard.Reserve(adjoints.Length);
        foreach (CauseHazard hazard in Hazards)
        {
            ReadOnlySpan<HazardValue> unit = hazard.Values;
            ReadOnlySpan<Lanes> byOwn = IsByCause ? ByDyingOf(hazard.Index) : [];
            if (hazard.HasClasses)
                byUnit.Clear();
            for (int k = 0; k < hazard.Risks.Length; k++)
            {
                Span<Lanes> risks = hazard.Risks[k].Factors,
                    byLogRisks = hazard.Risks[k].Gradient;
                for (int i = 0; i < byUnit.Length; i++)
                {
                    Lanes risk = risks[rows[i]],
                        byRate = risk * (byOwn.IsEmpty ? adjoints[i].Dying : adjoints[i].Dying + byOwn[i]),
                        byCumulative = -risk * adjoints[i].LogPresent;
                    if (hazard.HasClasses)
                    {
                        (Lanes rate, Lanes cumulative) = hazard.Within(k, ages.T[i], unit[i]);
                        byLogRisks[rows[i]] += MulAdd(byCumulative, cumulative, byRate * rate);
                        hazard.GatherWithin(k, ages.T[i], new(byRate, byCumulative), ref byUnit[i]);
                        continue;
                    }
                    byLogRisks[rows[i]] += MulAdd(byCumulative, unit[i].Cumulative, byRate * unit[i].Rate);
                    (byUnit[i].Rate, byUnit[i].Cumulative) = (byRate, byCumulative);
                }
            }
            hazard.Gather(new(ages.T) { Rows = rows }, byUnit);
        }
    }

    public void AddGradientTo(Span<double> gradient)
    {
        foreach (CauseHazard hazard in Hazards)
            hazard.AddGradientTo(gradient);
    }
}
