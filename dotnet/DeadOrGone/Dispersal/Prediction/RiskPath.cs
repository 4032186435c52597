using DeadOrGone.Hazards;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Prediction;

/// <summary>The factor on an animal's hazard, which may step at some ages.</summary>
internal sealed class RiskPath
{
    private readonly double[] _risks,
        _offsets;

    /// <param name="hazard">With the draw's parameters assigned.</param>
    public RiskPath(CurveDraw draw, Hazard hazard)
    {
        (Steps, _risks) = (draw.Steps, draw.Steps.Length == 0 ? draw.Steps : [draw.Risk, .. draw.LaterRisks]);
        (First, _offsets) = (draw.Risk, new double[_risks.Length]);
        for (int k = 0; k < Steps.Length; k++)
            _offsets[k + 1] = _offsets[k] + (_risks[k] - _risks[k + 1]) * hazard.Evaluate(All(Steps[k])).Cumulative[0];
    }

    /// <summary>Past the start age, in order.</summary>
    public double[] Steps { get; }

    public double First { get; }

    public double RiskAt(double t) => Apply(All(t), new HazardValue(Lanes.One, default)).Rate[0];

    /// <summary>The animal's own hazard and its integral, from those at a risk of 1.</summary>
    public HazardValue Apply(Lanes t, HazardValue value)
    {
        (Lanes risk, Lanes offset) = (All(First), default);
        for (int k = 0; k < Steps.Length; k++)
        {
            var isPast = Vector.GreaterThanOrEqual(t, All(Steps[k]));
            (risk, offset) = (
                Vector.ConditionalSelect(isPast, All(_risks[k + 1]), risk),
                Vector.ConditionalSelect(isPast, All(_offsets[k + 1]), offset)
            );
        }
        return new(risk * value.Rate, risk * value.Cumulative + offset);
    }
}
