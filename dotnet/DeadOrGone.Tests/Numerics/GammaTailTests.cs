using DeadOrGone.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace DeadOrGone.Tests.Numerics;

public class GammaTailTests
{
    [Test]
    public void MatchesMathNetAndItsNumericalDerivatives(
        [Values(0.05, 0.7, 1, 3, 8.5, 60, 900)] double shape,
        [Values(0.1, 2)] double rate
    )
    {
        double[] ages =
        [
            .. new[] { 1e-6, 0.01, 0.3, 0.9, 1, 1.1, 1.5, 2, 4, 12, 40 }
                .Select(k => k * (shape + 1) / rate)
                .Where(u => u * rate < shape + 500),
        ];
        GammaValue[] values = Evaluate(shape, rate, ages);
        for (int i = 0; i < ages.Length; i++)
        {
            double u = ages[i];
            double LogTail(double a, double b) => Math.Log(SpecialFunctions.GammaUpperRegularized(a, b * u));
            (GammaValue value, int lane) = (values[i / Lanes.Count], i % Lanes.Count);
            AssertClose(value.LogTail[lane], LogTail(shape, rate), 1e-9);
            AssertClose(value.Hazard[lane], Math.Exp(Gamma.PDFLn(shape, rate, u) - LogTail(shape, rate)), 1e-8);
            AssertClose(
                value.LogTailByShape[lane],
                Oracles.Slope(a => LogTail(a, rate), shape, 1e-3 * Math.Min(shape, 5)),
                1e-6
            );
            AssertClose(value.LogTailByRate[lane], Oracles.Slope(b => LogTail(shape, b), rate, 1e-4 * rate), 1e-6);
        }
    }

    [Test]
    public void StaysExactWhereTheTailUnderflows() =>
        Assert.That(Evaluate(2, 1, [5000])[0].LogTail[0], Is.EqualTo(Math.Log(5001) - 5000).Within(1e-9));

    private static GammaValue[] Evaluate(double shape, double rate, double[] ages)
    {
        var gamma = new GammaTail();
        gamma.Set(shape, rate);
        Lanes[] u = Simd.Pack(ages);
        var values = new GammaValue[u.Length];
        gamma.Evaluate(u, Array.ConvertAll(u, Simd.Log), values);
        return values;
    }

    private static void AssertClose(double actual, double expected, double tolerance) =>
        Assert.That(actual, Is.EqualTo(expected).Within(tolerance * (1 + Math.Abs(expected))));
}
