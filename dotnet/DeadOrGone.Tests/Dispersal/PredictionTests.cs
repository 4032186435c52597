using DeadOrGone.Dispersal.Fitting;
using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Prediction;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using MathNet.Numerics;

namespace DeadOrGone.Tests.Dispersal;

public class PredictionTests
{
    private static readonly RunControl Control = new();

    [Test]
    public void AWeibullLifespanHasItsClosedForm([Values(0.3, 0.5, 1, 3, 12, 60)] double k) =>
        Assert.That(
            Curve(Life(new("WE", "simple", 10), ["b0", "b1"], k, 0.2), "lifespan", 0),
            Is.EqualTo(new[] { 5 * SpecialFunctions.Gamma(1 + 1 / k), 1 / k, Math.Log(k), 1 - Math.Pow(2, -1 / k) })
                .Within(1e-6)
        );

    [Test]
    public void TheCumulativeHazardCanBeInverted([Values(0.001, 0.7, 19)] double age)
    {
        LifeDescription life = Life(new("GO", "simple", 10), ["b0", "b1"], -3, 0.2);
        double cumulative = Math.Exp(-3) * double.ExpM1(0.2 * age) / 0.2;
        Assert.That(CumulativeHazards.Inverse(life, [cumulative], Control)[0], Is.EqualTo(age).Within(1e-7).Percent);
    }

    [Test]
    public void TheLifeThatRemainsAtAnExtremeAgeIsTheInverseOfTheHazard([Values(70, 90, 150, 300)] double age) =>
        Assert.That(
            Curve(Life(new("GO", "simple", 10), ["b0", "b1"], -3, 0.2), "expectancy", age)[0],
            Is.EqualTo(Math.Exp(3 - 0.2 * age)).Within(0.01).Percent
        );

    [Test]
    public void DeathsAtBirthShortenOnlyTheLifeThatStartsThere()
    {
        LifeDescription life = Life(new("EX", "simple", 10), ["b0", "deathAtBirth"], 0.25, 0.3);
        life = life with { Settings = life.Settings with { DeathAtBirth = true } };
        Assert.That(Curve(life, "expectancy", 0, 1), Is.EqualTo(new[] { 2.8, 4 }).Within(1e-7));
        Assert.That(Curve(life, "survival", 0, 4), Is.EqualTo(new[] { 1, 0.7 / Math.E }).Within(1e-12));
        Assert.That(Curve(life, "mortality", 0)[0], Is.EqualTo(0.25).Within(1e-12));
    }

    [Test]
    [Category("AnyWidth")]
    public void AFamilyThatLivesOnlyHereIsFittedAndPredicted()
    {
        HazardFamily.Register(new("weaning", "Weaning", _ => new Weaning()));
        (var form, var rng) = (new HazardForm("weaning", "simple", 10), new Rng(1));
        double[] truth = [0.5, 0.1, 0.04];
        double Exponential() => -Math.Log(rng.NextDouble());
        LifeHistory Animal(int _)
        {
            double young = Exponential() / truth[0],
                adult = Math.Min(Exponential() / truth[1], Math.Sqrt(2 * Exponential() / truth[2]));
            return new(Sex.Female, 0, young < Weaning.Age ? young : Weaning.Age + adult, Fate.Dead);
        }
        DispersalModel[] models =
        [
            .. DispersalModel.Split(
                new DispersalSettings(form, double.PositiveInfinity),
                new Study([.. Enumerable.Range(0, 3000).Select(Animal)], Covariates.None)
            ),
        ];
        var sampler = new SamplerSettings(Chains: 1, Draws: 200, Warmup: 150, Seed: 1);
        DispersalFit fit = new DispersalFitter(sampler, Control).Fit(models)[0];
        double[] means = [.. Enumerable.Range(0, 3).Select(k => fit.Chains[0].Draws.Average(draw => draw[k]))];
        Assert.That(means, Is.EqualTo(truth).Within(25).Percent);

        LifeDescription life = Life(form, ["young", "adult", "ageing"], means);
        (double weaned, double root) = (Math.Exp(-means[0] * Weaning.Age), Math.Sqrt(2 * means[2]));
        double adultLife =
            Math.Sqrt(Math.PI) / root * Math.Exp(Math.Pow(means[1] / root, 2)) * SpecialFunctions.Erfc(means[1] / root);
        Assert.That(
            Curve(life, "expectancy", 0, Weaning.Age),
            Is.EqualTo(new[] { (1 - weaned) / means[0] + weaned * adultLife, adultLife }).Within(1e-7)
        );
        Assert.That(
            Curve(life, "survival", Weaning.Age + 2)[0],
            Is.EqualTo(weaned * Math.Exp(-2 * means[1] - 2 * means[2])).Within(1e-12)
        );
    }

    private static LifeDescription Life(HazardForm form, string[] names, params double[] values) =>
        new(new LifeSettings(form, double.PositiveInfinity).Of(Sex.Female, 0), names, [values], Covariates.None);

    private static double[] Curve(LifeDescription life, string curve, params double[] ages) =>
        Array.ConvertAll(new Curves(life, Control).Evaluate(Enum.Parse<Curve>(curve, true), ages), draws => draws[0]);

    /// <summary>A constant hazard until weaning, where it jumps to one that rises in a straight line.</summary>
    private sealed class Weaning() : HazardTerm("weaning", [Rate("young"), Rate("adult"), Rate("ageing")])
    {
        public const double Age = 1.3;
        private readonly double[] _theta = new double[3],
            _gradient = new double[3];

        public override double[] Jumps => [Age];

        public override bool Assign(ReadOnlySpan<double> theta)
        {
            theta[..3].CopyTo(_theta);
            Array.Clear(_gradient);
            return true;
        }

        public override void Add(HazardAges ages, Span<HazardValue> sums, bool isFirst)
        {
            for (int i = 0; i < ages.T.Length; i++)
            {
                sums[i] = isFirst ? default : sums[i];
                foreach ((int k, (Lanes rate, Lanes cumulative)) in Basis(ages.T[i]).Index())
                    sums[i] = new(sums[i].Rate + _theta[k] * rate, sums[i].Cumulative + _theta[k] * cumulative);
            }
        }

        public override void Gather(HazardAges ages, ReadOnlySpan<HazardValue> weights)
        {
            for (int i = 0; i < weights.Length; i++)
            {
                foreach ((int k, (Lanes rate, Lanes cumulative)) in Basis(ages.T[i]).Index())
                    _gradient[k] += Vector.Sum(weights[i].Rate * rate + weights[i].Cumulative * cumulative);
            }
        }

        public override void AddGradientTo(Span<double> gradient)
        {
            for (int k = 0; k < 3; k++)
                gradient[k] += _gradient[k];
        }

        private static Parameter Rate(string name) => new(name, Transform.Log, 1, 0.2, Prior.LogNormal(0.2, 2));

        private static HazardValue[] Basis(Lanes t)
        {
            Lanes since = Vector.Max(t - Simd.All(Age), Lanes.Zero),
                isYoung = Vector.ConditionalSelect(Vector.LessThan(t, Simd.All(Age)), Lanes.One, Lanes.Zero);
            return [new(isYoung, t - since), new(Lanes.One - isYoung, since), new(since, since * since * 0.5)];
        }
    }
}
