using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Observations;

/// <summary>The "prior for dispersal state" of Barthold et al. (2016): leaving's share of the hazard at their prior means.</summary>
internal static class PublishedWeight
{
    public static Lanes At(Lanes t, Lanes u)
    {
        // The tail of Gamma(8, 2) is a Poisson sum, so its hazard is a ratio of polynomials.
        Lanes term = Lanes.One,
            sum = Lanes.One;
        for (int n = 1; n < 8; n++)
            sum += term *= u * (2.0 / n);
        Lanes leaving = 2 * term / sum;
        return leaving / (leaving + Exp(All(-3) - 0.2 * t) + Exp(All(-4) + 0.01 * t));
    }
}
