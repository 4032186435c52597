using DeadOrGone.Sampling;

namespace DeadOrGone.Tests.Sampling;

[Category("AnyWidth")]
public class ShareScaleTests
{
    [Test]
    public void SlopesAreNumericalAndTheInverseReturns(
        [Values(Transform.Level, Transform.LogLevel)] Transform transform,
        [Values(30, 200_000)] int animals,
        [Values(-2, -0.3, 0, 0.02, 0.7, 5)] double z
    )
    {
        var scale = new ShareScale(
            new Parameter("c", transform, 1, 0, Prior.Normal(0, 1)) { Exposure = new Exposure([(0, 10, animals)], 1) }
        );
        (double logit, double slope, double logSlopeGradient) = scale.Forward(z);
        Assert.That(slope, Is.EqualTo(Oracles.Slope(x => scale.Forward(x).Logit, z)).Within(0.01).Percent);
        Assert.That(logSlopeGradient, Is.EqualTo(Oracles.Slope(x => Math.Log(scale.Forward(x).Slope), z)).Within(1e-3));
        Assert.That(scale.Inverse(logit), Is.EqualTo(z).Within(1e-9));
    }
}
