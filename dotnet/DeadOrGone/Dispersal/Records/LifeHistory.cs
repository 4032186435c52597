using System.Runtime.InteropServices;
using DeadOrGone.Dispersal.Lives;

namespace DeadOrGone.Dispersal.Records;

public enum Fate : byte
{
    Dead,
    Alive,
    Missing,
    Dispersed,
}

/// <summary>One spell of an animal, last seen at or after the start age.</summary>
[StructLayout(LayoutKind.Auto)]
public readonly record struct LifeHistory(
    Sex Sex,
    double FirstAge,
    double LastAge,
    Fate Fate,
    bool Immigrant = false,
    bool Flagged = false
)
{
    public int Group { get; init; }

    /// <summary>The true ages are the stated ones plus one shift, from minus this up to <see cref="AgeAbove"/>.</summary>
    public double AgeBelow { get; init; }

    public double AgeAbove { get; init; }

    /// <summary>An earlier spell of this animal is fitted too, and has counted its sex.</summary>
    public bool IsLater { get; init; }

    /// <summary>The spell resumes an immigrant's stay, so its first age is no arrival.</summary>
    public bool Resumes { get; init; }

    /// <summary>It was lost within this long after its last age. NaN leaves that to the census interval.</summary>
    public double DepartWithin { get; init; } = double.NaN;

    /// <summary>The age at which it was first met, where its entry comes later. Otherwise NaN.</summary>
    public double MetAge { get; init; } = double.NaN;

    /// <summary>An immigrant that had arrived before it was first met.</summary>
    public bool ArrivedEarlier { get; init; }

    /// <summary>It was there when first met, and may be a native or an immigrant.</summary>
    public bool OriginUnknown { get; init; }

    /// <summary>Its ending is always confirmed, as with a working collar.</summary>
    public bool Tracked { get; init; }

    /// <summary>Of a death: its place among <see cref="LifeSettings.Causes"/>, or <see cref="Report.Unidentified"/>.</summary>
    public short Cause { get; init; }

    /// <summary>The stated age at which its origin was settled: that of its arrival, or of its being found there.</summary>
    public double OriginAge => double.IsNaN(MetAge) ? FirstAge : MetAge;

    /// <summary>The animal's row of <see cref="Covariates"/>.</summary>
    public int Pattern { get; init; }
}
