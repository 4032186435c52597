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
    public void TheCumulativeHazardIntegratesTheRateAndCanBeInverted(HazardForm form)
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
            Assert.That(AgeAtDeath.At(hazard, [cumulative], new RunControl())[0], Is.EqualTo(age).Within(1e-7).Percent);
        }
    }

    [Test]
    public void AWeibullLifespanHasItsClosedForm([Values(0.5, 1, 3, 12)] double shape)
    {
        var hazard = new Hazard(new HazardForm("WE", "simple", 10));
        hazard.Assign([shape, 0.2]);
        Lifespan lifespan = new LifespanIntegrator(hazard).At(0, 1);
        Assert.That(
            new[] { lifespan.Expectancy, lifespan.Entropy, lifespan.Gini },
            Is.EqualTo(new[] { 5 * SpecialFunctions.Gamma(1 + 1 / shape), 1 / shape, 1 - Math.Pow(2, -1 / shape) })
                .Within(1e-6)
        );
    }
}
