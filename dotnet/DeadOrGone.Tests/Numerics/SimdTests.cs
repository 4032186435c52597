using System.Globalization;
using System.Runtime.Intrinsics.X86;
using DeadOrGone.Numerics;

namespace DeadOrGone.Tests.Numerics;

public class SimdTests
{
    [Test]
    public void TheTestsRunOnTheWidthThatWasAskedFor()
    {
        string? asked = Environment.GetEnvironmentVariable("DOTNET_MaxVectorTBitWidth");
        if (asked is null)
            Assert.Ignore("No width was asked for.");
        int widest =
            Avx512F.IsSupported ? 512
            : Avx2.IsSupported ? 256
            : 128;
        Assert.That(64 * Lanes.Count, Is.EqualTo(Math.Min(widest, int.Parse(asked!, CultureInfo.InvariantCulture))));
    }

    [Test]
    public void ExpAndLogAreGoodToAFewUnitsInTheLastPlace()
    {
        var rng = new Rng(1);
        for (int i = 0; i < 20_000; i++)
        {
            double x = (2 * rng.NextDouble() - 1) * (i % 2 == 0 ? 700 : 1),
                y = Math.Exp(x);
            Assert.That(Simd.Exp(Simd.All(x))[Lanes.Count - 1], Is.EqualTo(y).Within(4).Ulps);
            Assert.That(Simd.Log(Simd.All(y))[0], Is.EqualTo(Math.Log(y)).Within(4).Ulps);
        }
    }

    [TestCase(0, double.NegativeInfinity)]
    [TestCase(-1, double.NegativeInfinity)]
    [TestCase(double.NaN, double.NaN)]
    [TestCase(1, 0)]
    public void LogKeepsImpossibleValuesImpossible(double x, double expected) =>
        Assert.That(Simd.Log(Simd.All(x))[0], Is.EqualTo(expected));
}
