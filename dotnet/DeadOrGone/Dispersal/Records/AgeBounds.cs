using System.Globalization;

namespace DeadOrGone.Dispersal.Records;

/// <summary>A row's true ages are its stated ones plus one shift, from −below to above.</summary>
public sealed record AgeBounds(double Below, double Above) : IRowDetail
{
    /// <summary>At stated ages, which shift with the rest.</summary>
    public Change[] Changes { get; init; } = [];

    /// <summary>How long before its entry an immigrant arrived, or one that may be was found there.</summary>
    public double SinceOrigin { get; init; }

    public string Key =>
        string.Create(CultureInfo.InvariantCulture, $"{Below} {Above} {SinceOrigin} {Change.Key(Changes)}");

    /// <summary>Without the changes from this age on.</summary>
    public AgeBounds UpTo(double age) => this with { Changes = Array.FindAll(Changes, change => change.At < age) };
}
