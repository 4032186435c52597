namespace DeadOrGone.Population;

/// <summary>
/// The female Leslie matrix of one draw, and what follows from it. Each array has a value for each class.
/// </summary>
/// <param name="Survival">Below the diagonal, and for the last class on it.</param>
/// <param name="Fertility">The first row.</param>
/// <param name="Females">Their share of the stable population of both sexes.</param>
/// <param name="Value">The females' reproductive value, as a multiple of the first class's.</param>
public sealed record LeslieAnalysis(
    double[] Survival,
    double[] Fertility,
    double[] Females,
    double[] Males,
    double[] Value,
    double[] SurvivalElasticity,
    double[] FertilityElasticity
)
{
    public static LeslieAnalysis[] Of(PopulationDescription description, AgeClassing classing, RunControl control)
    {
        var analyses = new LeslieAnalysis[description.Draws];
        description.ForEachDraw(
            () =>
            {
                var rates = new ClassRates(description, classing);
                return draw =>
                {
                    rates.SetDraw(draw);
                    analyses[draw] = Of(rates, Math.Exp(rates.Demography.StableRate * classing.Width));
                };
            },
            control
        );
        return analyses;
    }

    /// <summary>
    /// The elasticity of λ to the entry from class j to i is a v_i w_j / (λ v·w), with v and w the eigenvectors.
    /// </summary>
    private static LeslieAnalysis Of(ClassRates rates, double lambda)
    {
        (double[] stable, double[] survival) = (rates.Females.Stable, [.. rates.Females.Survival]);
        double[] fertility = Array.ConvertAll(rates.Births, births => births * rates.Females.Recruited),
            value = new double[stable.Length];
        int last = stable.Length - 1;
        value[last] = fertility[last] > 0 ? fertility[last] / (lambda - survival[last]) : 0;
        for (int i = last - 1; i >= 0; i--)
            value[i] = (fertility[i] + survival[i] * value[i + 1]) / lambda;
        double animals = stable.Sum() + rates.Males.Stable.Sum(),
            total = lambda * stable.Zip(value, (w, v) => w * v).Sum();
        return new(
            survival,
            fertility,
            Array.ConvertAll(stable, number => number / animals),
            Array.ConvertAll(rates.Males.Stable, number => number / animals),
            value,
            [.. stable.Select((w, i) => survival[i] * value[Math.Min(i + 1, last)] * w / total)],
            [.. stable.Select((w, i) => fertility[i] * w / total)]
        );
    }
}
