using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using MathNet.Numerics;

namespace DeadOrGone.Tests.Hazards;

public class HazardTests
{
    internal static readonly HazardForm[] Forms =
    [
        .. from model in new[] { "GO", "EX", "WE", "LO" }
        from shape in new[] { "simple", "Makeham", "bathtub" }
        select new HazardForm(model, shape, 10),
        new("GO", "simple", 10, NegativeSenescence: true),
        new("LO", "Makeham", 10, NegativeSenescence: true),
    ];

    [TestCaseSource(nameof(Forms))]
    public void TheCumulativeHazardIntegratesTheRate(HazardForm form)
    {
        var hazard = new Hazard(form);
        hazard.Assign([.. hazard.Parameters.Select(parameter => parameter.Start)]);
        foreach (double age in new[] { 0.001, 0.7, 6, 19 })
        {
            double cumulative = hazard.Evaluate(Simd.All(age)).Cumulative[0];
            Assert.That(
                cumulative,
                Is.EqualTo(Integrate.GaussLegendre(t => hazard.Evaluate(Simd.All(t)).Rate[0], 0, age, 64))
                    .Within(1e-7)
                    .Percent
            );
        }
    }
}
