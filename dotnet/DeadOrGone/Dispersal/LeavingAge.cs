using DeadOrGone.Numerics;

namespace DeadOrGone.Dispersal;

/// <summary>A gamma age at leaving, which gathers the gradient of whatever is computed from it.</summary>
internal sealed class LeavingAge(int slot)
{
    private Lanes _byShape, _byRate;

    public GammaTail Gamma { get; } = new();

    /// <summary>False for a shape too large to evaluate, which no prior gives weight to.</summary>
    public bool Assign(ReadOnlySpan<double> theta)
    {
        if (!(theta[slot] is > 1e-4 and < GammaTail.LargestShape)) return false;
        Gamma.Set(theta[slot], theta[slot + 1]);
        (_byShape, _byRate) = (default, default);
        return true;
    }

    /// <summary>Gathers the gradient of weight × log Ḡ at the ages last evaluated.</summary>
    public void GatherLogTail(Lanes weight)
    {
        _byShape += weight * Gamma.LogTailByShape;
        _byRate += weight * Gamma.LogTailByRate;
    }

    /// <summary>Gathers the gradient of weight × log g at the ages last evaluated.</summary>
    public void GatherLogDensity(Lanes weight)
    {
        _byShape += weight * Gamma.LogDensityByShape;
        _byRate += weight * Gamma.LogDensityByRate;
    }

    public void AddGradientTo(Span<double> gradient)
    {
        gradient[slot] += Vector.Sum(_byShape);
        gradient[slot + 1] += Vector.Sum(_byRate);
    }
}
