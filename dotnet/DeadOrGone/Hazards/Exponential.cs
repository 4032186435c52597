using DeadOrGone.Sampling;

namespace DeadOrGone.Hazards;

/// <summary>BaSTA's "EX": the constant hazard b0.</summary>
public sealed class Exponential : Constant
{
    public override Parameter[] Parameters(double timeScale) =>
        [new("b0", Transform.Log, 1 / timeScale, 2 / timeScale, Prior.LogNormal(2 / timeScale, 1.5))];
}
