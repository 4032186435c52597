using System.Numerics.Tensors;
using DeadOrGone.Numerics;
using static DeadOrGone.Population.CountDraws;

namespace DeadOrGone.Population;

/// <summary>What is counted of a run at the end of a year.</summary>
public enum Tally
{
    Females,
    Males,
    AdultFemales,
    AdultMales,
    Offtake,

    /// <summary>The part of the quotas for which there were no animals.</summary>
    Shortfall,
}

/// <summary>Some years of a projection in which the rates stay as they are.</summary>
/// <param name="Steps">The steps in a year.</param>
/// <param name="Litters">The share of litters with 1, 2, and so on young.</param>
/// <param name="FirstYear">The years already run, which choose the random streams.</param>
public sealed record ProjectionPlan(
    AgeClassing Classing,
    int Steps,
    double[] Litters,
    Quota[] Quotas,
    int Seed,
    int FirstYear,
    int Years
)
{
    /// <summary>Where a run starts with no animals, it gets so many at its stable ages.</summary>
    public double Founders { get; init; }
}

/// <summary>
/// Whole animals of both sexes by class of age, in a run for each draw. An instance serves one thread.
/// </summary>
public sealed class Projection
{
    private static readonly int Tallies = Enum.GetValues<Tally>().Length;
    private readonly PopulationDescription _description;
    private readonly ProjectionPlan _plan;
    private readonly ClassRates _rates;
    private readonly double _meanLitter;

    /// <summary>Like a run's animals, these have the females' classes and then the males'.</summary>
    private readonly double[] _adults,
        _eligible;
    private readonly double[][] _openToQuota;
    private readonly double[] _shares;

    private Projection(PopulationDescription description, ProjectionPlan plan)
    {
        int classes = plan.Classing.Count;
        (_description, _plan, _rates) = (description, plan, new ClassRates(description, plan.Classing));
        _meanLitter = plan.Litters.Select((share, k) => share * (k + 1)).Sum();
        (_adults, _eligible, _shares) = (new double[2 * classes], new double[2 * classes], new double[classes]);
        _openToQuota = Array.ConvertAll(plan.Quotas, _ => new double[2 * classes]);
    }

    /// <summary>For each <see cref="Tally"/>, its value in each run at the start and after each year.</summary>
    /// <param name="animals">For each run, the number in each class of females and then males, to move on.</param>
    public static double[][] Run(
        PopulationDescription description,
        ProjectionPlan plan,
        double[][] animals,
        RunControl control
    )
    {
        int counts = animals.Length * (plan.Years + 1);
        double[][] tallies = [.. Enumerable.Range(0, Tallies).Select(_ => new double[counts])];
        description.ForEachDraw(
            () =>
            {
                var projection = new Projection(description, plan);
                return run => projection.Run(run, animals[run], tallies, control);
            },
            control
        );
        return tallies;
    }

    private void Run(int run, double[] animals, double[][] tallies, RunControl control)
    {
        var rng = new Rng(_plan.Seed, ((long)(2 * _plan.FirstYear + Math.Sign(_plan.Years)) << 32) + run);
        _rates.SetDraw(run);
        SharesOf(_description.IsAdult, _description.IsAdult, _adults);
        foreach ((Quota quota, double[] open) in _plan.Quotas.Zip(_openToQuota))
            SharesOf(quota.Females, quota.Males, open);
        if (_plan.Founders > 0)
            Found(animals, rng);
        int at = run * (_plan.Years + 1);
        Count(animals, tallies, at);
        for (int year = 1; year <= _plan.Years; year++)
        {
            control.ThrowIfCancelled();
            for (int q = 0; q < _openToQuota.Length; q++)
            {
                double taken = Take(animals, _plan.Quotas[q].Number, _openToQuota[q], rng);
                tallies[(int)Tally.Offtake][at + year] += taken;
                tallies[(int)Tally.Shortfall][at + year] += _plan.Quotas[q].Number - taken;
            }
            for (int step = 0; step < _plan.Steps; step++)
                tallies[(int)Tally.Offtake][at + year] += Step(animals, rng);
            Count(animals, tallies, at + year);
        }
    }

    private void SharesOf(bool[] females, bool[] males, double[] shares)
    {
        _rates.SharesOf(_rates.Females, females, _shares);
        _shares.CopyTo(shares, 0);
        _rates.SharesOf(_rates.Males, males, _shares);
        _shares.CopyTo(shares, _shares.Length);
    }

    private void Found(double[] animals, Rng rng)
    {
        double[] stable = [.. _rates.Females.Stable, .. _rates.Males.Stable];
        (double left, double weight) = (_plan.Founders, stable.Sum());
        // From the oldest, so that what rounding leaves over falls to the largest class.
        for (int i = stable.Length - 1; i > 0; i--)
        {
            left -= animals[i] = Binomial(rng, left, Math.Min(stable[i] / weight, 1));
            weight -= stable[i];
        }
        animals[0] = left;
    }

    private void Count(ReadOnlySpan<double> animals, double[][] tallies, int at)
    {
        int classes = _shares.Length;
        for (int sex = 0; sex < 2; sex++)
        {
            ReadOnlySpan<double> own = animals.Slice(sex * classes, classes);
            tallies[(int)Tally.Females + sex][at] = TensorPrimitives.Sum(own);
            tallies[(int)Tally.AdultFemales + sex][at] = Math.Round(
                TensorPrimitives.Dot(own, _adults.AsSpan(sex * classes, classes))
            );
        }
    }

    /// <summary>Takes animals at random from those that a quota is open to, and returns their number.</summary>
    private double Take(double[] animals, double quota, double[] open, Rng rng)
    {
        double all = 0;
        for (int i = 0; i < animals.Length; i++)
            all += _eligible[i] = Binomial(rng, animals[i], open[i]);
        double taken = Math.Min(quota, all),
            left = taken;
        for (int i = 0; i < animals.Length && left > 0; i++)
        {
            double here = Hypergeometric(rng, all, _eligible[i], left);
            (animals[i], left, all) = (animals[i] - here, left - here, all - _eligible[i]);
        }
        return taken;
    }

    /// <summary>Moves everyone on by a class, adds the young, and returns the offtake.</summary>
    private double Step(double[] animals, Rng rng)
    {
        (int classes, SexRates females, SexRates males) = (_shares.Length, _rates.Females, _rates.Males);
        (double takenFemales, double expected) = Survive(animals.AsSpan(0, classes), females, _rates.Births, rng);
        (double takenMales, _) = Survive(animals.AsSpan(classes), males, [], rng);
        double young = 0;
        for (int k = 0; k < _plan.Litters.Length && expected > 0; k++)
            young += _plan.Litters[k] > 0 ? (k + 1) * Poisson(rng, expected * _plan.Litters[k] / _meanLitter) : 0;
        young -= animals[0] = Binomial(rng, young, females.Recruited);
        young -= animals[classes] = Binomial(rng, young, Math.Min(males.Recruited / (1 - females.Recruited), 1));
        double lost = Math.Max(1 - females.Recruited - males.Recruited, 1e-300);
        return takenFemales
            + takenMales
            + Binomial(rng, young, Math.Min((females.TakenYoung + males.TakenYoung) / lost, 1));
    }

    /// <summary>
    /// Leaves the first class empty. A female that dies within the step has half the births of one that lives.
    /// </summary>
    private static (double Taken, double ExpectedYoung) Survive(
        Span<double> animals,
        SexRates rates,
        ReadOnlySpan<double> births,
        Rng rng
    )
    {
        (double taken, double expected, int last) = (0, 0, animals.Length - 1);
        for (int i = last; i >= 0; i--)
        {
            double number = animals[i];
            if (number == 0)
                continue;
            double dead = Binomial(rng, number, 1 - rates.Survival[i]);
            taken += Binomial(rng, dead, rates.Taken[i]);
            if (!births.IsEmpty)
                expected += births[i] * (2 * number - dead) / (1 + rates.Survival[i]);
            animals[i] = 0;
            animals[Math.Min(i + 1, last)] += number - dead;
        }
        return (taken, expected);
    }
}
