using DeadOrGone.Dispersal.Records;

namespace DeadOrGone.Dispersal.Observations;

/// <summary>A number for each sex.</summary>
internal record struct BySex(double Female, double Male)
{
    public double this[int sex]
    {
        readonly get => sex == 0 ? Female : Male;
        set => this = sex == 0 ? this with { Female = value } : this with { Male = value };
    }
}

/// <summary>A row's log likelihood, and the share that each sex has in its outcome and in its entry.</summary>
internal readonly record struct Mixed(double Log, BySex OfOutcome, BySex OfEntry);

/// <summary>How a row of uncertain age joins, for each sex, the chance of its outcome and the chance of its entry.</summary>
/// <param name="Pooled">Its sex is an outcome, so both chances are summed over the sexes before they are divided.</param>
/// <param name="Shares">Otherwise, the weights of the sexes' ratios. A sex that it cannot be has 0 either way.</param>
internal readonly record struct SexMix(bool Pooled, BySex Shares)
{
    public bool IsMixture => Shares is { Female: > 0, Male: > 0 };

    public static SexMix Of(RecordForm form) =>
        new((form.Female ?? form.Male)!.CountsSex, new(form.Female?.KnownShare ?? 0, form.Male?.KnownShare ?? 0));

    /// <param name="outcomes">Log chances, read only for the sexes that the row may be.</param>
    public Mixed Join(BySex outcomes, BySex entries, Workspace work)
    {
        for (int sex = 0; sex < 2; sex++)
        {
            double share =
                Pooled ? work.Sexes[sex]!.Labels.LogOfShare(Label.Female + (byte)sex)
                : IsMixture ? Math.Log(Shares[sex])
                : 0;
            outcomes[sex] =
                Shares[sex] == 0 ? double.NegativeInfinity : outcomes[sex] + share - (Pooled ? 0 : entries[sex]);
            entries[sex] += share;
        }
        (double log, BySex ofOutcome) = Normalise(outcomes);
        (double divisor, BySex ofEntry) = Pooled ? Normalise(entries) : (0, ofOutcome);
        return new Mixed(log - divisor, ofOutcome, ofEntry);
    }

    /// <summary>Gathers the gradient of weight × the log likelihood in the female share.</summary>
    public void Gather(in Mixed mixed, double weight, Workspace work)
    {
        for (int sex = 0; Pooled && sex < 2; sex++)
            work.Sexes[sex]!.Labels.Gather(
                Label.Female + (byte)sex,
                Numerics.Simd.Spread(weight * (mixed.OfOutcome[sex] - mixed.OfEntry[sex]))
            );
    }

    private static (double Log, BySex Shares) Normalise(BySex logs)
    {
        if (double.IsNegativeInfinity(logs.Male))
            return (logs.Female, new(1, 0));
        if (double.IsNegativeInfinity(logs.Female))
            return (logs.Male, new(0, 1));
        (double softplus, double female) = Numerics.Scalar.SoftplusWithSlope(logs.Female - logs.Male);
        return (
            logs.Female > logs.Male ? logs.Female - Math.Log(female) : logs.Male + softplus,
            new(female, 1 - female)
        );
    }
}
