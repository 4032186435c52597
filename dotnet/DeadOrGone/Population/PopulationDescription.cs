using DeadOrGone.Dispersal.Prediction;

namespace DeadOrGone.Population;

/// <summary>A yearly number of animals to take.</summary>
/// <param name="Females">For each panel, whether its females may be taken.</param>
public sealed record Quota(double Number, bool[] Females, bool[] Males);

/// <summary>One sex's fitted life, and what a scenario does to it in each panel of age.</summary>
/// <param name="Life">It has one animal, or one for each draw.</param>
/// <param name="Factors">For each panel, the factor on the hazard of each cause.</param>
/// <param name="Offtake">For each panel, a hazard that is added.</param>
public sealed record ManagedLife(LifeDescription Life, double[][] Factors, double[] Offtake);

/// <summary>A population's rates at each draw, in panels of age within which they count as constant.</summary>
/// <param name="Edges">The panels' limits past the start age, from 0 to an age that nobody reaches.</param>
/// <param name="Fertility">For each draw, the young of both sexes per female and unit of time, in some columns.</param>
/// <param name="FertilityColumns">Each panel's column of those, or −1 where no female breeds.</param>
/// <param name="ProbFemale">For each draw, the female share of the young.</param>
public sealed record PopulationDescription(
    double[] Edges,
    ManagedLife Females,
    ManagedLife Males,
    double[][] Fertility,
    int[] FertilityColumns,
    double[] ProbFemale
)
{
    /// <summary>For each panel, whether its animals are adults.</summary>
    public required bool[] IsAdult { get; init; }

    public int Draws => ProbFemale.Length;

    public int Panels => Edges.Length - 1;

    public double StartAge => Females.Life.Settings.StartAge;

    /// <summary>Runs a job on each draw. Each thread makes its own, and takes an even part of the draws.</summary>
    public void ForEachDraw(Func<Action<int>> makeJob, RunControl control)
    {
        int parts = Math.Min(Draws, control.Cores);
        control.Expect(Draws);
        control.Map(parts, part =>
        {
            Action<int> job = makeJob();
            for (int draw = part; draw < Draws; draw += parts)
            {
                job(draw);
                control.Advance();
            }
        });
    }
}
