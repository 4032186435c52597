using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Encounters;

/// <summary>
/// From chances for one unit of time to those for an interval of any length: survival is raised to its power, and the
/// causes keep their shares of the deaths.
/// </summary>
internal sealed class IntervalLength(MortalityLink unit, Lanes[] spans)
{
    private readonly (Lanes Ratio, Lanes RatioByRest, Lanes SurvivalByRest)[] _slopes = new (Lanes, Lanes, Lanes)[
        spans.Length
    ];

    /// <summary>Each cause's chance, and last that of surviving.</summary>
    public Lanes[][] Chances { get; } =
    [.. Enumerable.Range(0, unit.Chances.Length + 1).Select(_ => new Lanes[spans.Length])];

    public void Forward()
    {
        for (int i = 0; i < spans.Length; i++)
        {
            Lanes rest = unit.Rest[i],
                dying = Lanes.One - rest,
                span = spans[i],
                survival = Exp(span * Log(rest)),
                byRest = span * survival / Vector.MaxNative(rest, All(1e-300));
            // Deaths in the interval for each death in one unit, by its series where that would be 0 over 0.
            var few = Vector.LessThan(Vector.Abs(dying) * Vector.MaxNative(span, Lanes.One), All(1e-5));
            Lanes bend = 0.5 * span * (span - Lanes.One),
                ratio = Vector.ConditionalSelect(few, span - bend * dying, (Lanes.One - survival) / dying);
            _slopes[i] = (ratio, Vector.ConditionalSelect(few, bend, (ratio - byRest) / dying), byRest);
            for (int k = 0; k < unit.Chances.Length; k++)
                Chances[k][i] = unit.Chances[k][i] * ratio;
            // Beyond a wall survival stays below 0, so that the wall is seen.
            Chances[^1][i] = Vector.ConditionalSelect(Vector.LessThan(rest, Lanes.Zero), rest, survival);
        }
    }

    /// <summary>Turns gradients in the interval's chances into gradients in the unit's, in place.</summary>
    public void Backward(Lanes[][] byChance)
    {
        for (int i = 0; i < spans.Length; i++)
        {
            byChance[^1][i] *= _slopes[i].SurvivalByRest;
            for (int k = 0; k < unit.Chances.Length; k++)
            {
                byChance[^1][i] += byChance[k][i] * unit.Chances[k][i] * _slopes[i].RatioByRest;
                byChance[k][i] *= _slopes[i].Ratio;
            }
        }
    }
}
