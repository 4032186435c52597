using System.Runtime.CompilerServices;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal;

/// <summary>Each row's log likelihood, and the chances of its hidden states given the parameters.</summary>
/// <param name="LeftIfFemale">The chance of having left, if the animal is female.</param>
public sealed record RowResults(double[] LogLikelihood, double[] Female, double[] LeftIfFemale, double[] LeftIfMale)
{
    public RowResults(int rows)
        : this(new double[Padded(rows)], new double[Padded(rows)], new double[Padded(rows)], new double[Padded(rows)])
    { }

    public double Left(int row) => Female[row] * LeftIfFemale[row] + (1 - Female[row]) * LeftIfMale[row];
}

/// <summary>
/// The likelihood of some batches, with sex and dispersal summed out. An instance serves one thread, and allocates
/// nothing once its working memory has grown to size.
/// </summary>
public sealed class DispersalLikelihood : ILikelihood
{
    private readonly DispersalSettings _settings;
    private readonly Batch[] _batches;
    private readonly (GroupSlots Slots, SexModel?[] Sexes)[] _groups;
    private readonly SexModel?[][] _sexesByGroup;
    private readonly int _betaSlot;
    private readonly double[] _beta;
    private readonly double[] _covariateReach;
    private readonly Scratch<Lanes> _risk = new();
    private readonly Scratch<Lanes> _byLogRisk = new();

    public DispersalLikelihood(DispersalModel model, Batch[] batches)
    {
        (_settings, _batches, _betaSlot, _covariateReach) = (
            model.Settings,
            batches,
            model.Layout.Beta,
            model.CovariateReach
        );
        _beta = new double[model.Covariates.Count];
        _sexesByGroup = new SexModel?[model.Layout.Groups.Keys.Max() + 1][];
        _groups =
        [
            .. model.Layout.Groups.Select(group =>
                (
                    group.Value,
                    _sexesByGroup[group.Key] = Array.ConvertAll(group.Value.Sexes, slots =>
                        slots is null ? null : new SexModel(_settings, slots)
                    )
                )
            ),
        ];
    }

    public double LogLikelihood(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        if (!Assign(theta))
            return double.NegativeInfinity;
        double total = 0;
        foreach (Batch batch in _batches)
        {
            total += Forward(batch, null);
            Backward(batch, gradient);
        }
        foreach ((GroupSlots slots, SexModel?[] sexes) in _groups)
        {
            foreach (SexModel? sex in sexes)
                sex?.AddGradientTo(gradient);
            if (slots.ProbFemale is >= 0 and int slot)
                gradient[slot] +=
                    Vector.Sum(sexes[0]!.ByLogShare) / theta[slot]
                    - Vector.Sum(sexes[1]!.ByLogShare) / (1 - theta[slot]);
        }
        return total;
    }

    /// <summary>The log likelihood of other batches of the same model, without a gradient. NaN if θ is out of range.</summary>
    /// <param name="results">Filled for each row, if the batches were laid from one block.</param>
    public double Total(ReadOnlySpan<double> theta, Batch[] batches, RowResults? results = null)
    {
        if (!Assign(theta))
            return double.NaN;
        double total = 0;
        foreach (Batch batch in batches)
            total += Forward(batch, results);
        return total;
    }

    private bool Assign(ReadOnlySpan<double> theta)
    {
        double lowestLogRisk = 0;
        for (int k = 0; k < _beta.Length; k++)
        {
            _beta[k] = theta[_betaSlot + k];
            lowestLogRisk -= Math.Abs(_beta[k]) * _covariateReach[k];
        }
        double lowestRisk = Math.Exp(lowestLogRisk);
        foreach ((GroupSlots slots, SexModel?[] sexes) in _groups)
        {
            double female = slots.ProbFemale >= 0 ? theta[slots.ProbFemale] : _settings.ProbFemale ?? 0.5;
            if (
                sexes[0]?.Assign(theta, female, lowestRisk) == false
                || sexes[1]?.Assign(theta, 1 - female, lowestRisk) == false
            )
                return false;
        }
        return true;
    }

    /// <summary>The batch's weighted log likelihood. Leaves each point's weight set for the backward pass.</summary>
    private double Forward(Batch batch, RowResults? results)
    {
        Span<Lanes> risk = _risk.Reserve(batch.RowVectors);
        for (int i = 0; i < risk.Length; i++)
        {
            Lanes logRisk = default;
            for (int k = 0; k < _beta.Length; k++)
                logRisk += _beta[k] * batch.Covariates[k][i];
            risk[i] = _beta.Length == 0 ? Lanes.One : Exp(logRisk);
        }
        SexModel?[] sexes = _sexesByGroup[batch.Group];
        for (int sex = 0; sex < 2; sex++)
            sexes[sex]?.Forward(batch.Sexes[sex], risk);

        Lanes total = default;
        foreach (Slice slice in batch.Slices)
            total += Combine(slice, sexes, results);
        return Vector.Sum(total);
    }

    private void Backward(Batch batch, Span<double> gradient)
    {
        Span<Lanes> byLogRisk = _byLogRisk.Reserve(batch.RowVectors);
        byLogRisk.Clear();
        for (int sex = 0; sex < 2; sex++)
            _sexesByGroup[batch.Group][sex]?.Backward(batch.Sexes[sex], _risk.Span, byLogRisk);
        for (int k = 0; k < _beta.Length; k++)
        {
            Lanes sum = default;
            for (int i = 0; i < byLogRisk.Length; i++)
                sum = MulAdd(byLogRisk[i], batch.Covariates[k][i], sum);
            gradient[_betaSlot + k] += Vector.Sum(sum);
        }
    }

    /// <summary>Sums each row over the sexes that it may be.</summary>
    private static Lanes Combine(Slice slice, SexModel?[] sexes, RowResults? results)
    {
        var ifFemale = new BranchSum(slice.Branches[0], sexes[0]);
        var ifMale = new BranchSum(slice.Branches[1], sexes[1]);
        Lanes total = default;
        for (int i = 0; i < slice.Weights.Length; i++)
        {
            Lanes weight = slice.Weights[i],
                value,
                female;
            if (ifFemale.Exists && ifMale.Exists)
            {
                Lanes asFemale = ifFemale.Log(i),
                    asMale = ifMale.Log(i);
                value = Vector.MaxNative(asFemale, asMale) + Log(Lanes.One + Exp(-Vector.Abs(asFemale - asMale)));
                female = Exp(asFemale - value);
            }
            else
            {
                (value, female) = ifFemale.Exists ? (ifFemale.Log(i), Lanes.One) : (ifMale.Log(i), Lanes.Zero);
            }
            total = MulAdd(weight, value, total);
            if (results is not null)
                Record(results, slice.FirstRow + i * Lanes.Count, value, female, ifFemale.Left(i), ifMale.Left(i));
            if (ifFemale.Exists)
                ifFemale.Weigh(i, weight * female);
            if (ifMale.Exists)
                ifMale.Weigh(i, weight - weight * female);
        }
        return total;
    }

    private static void Record(
        RowResults results,
        int row,
        Lanes value,
        Lanes female,
        Lanes leftIfFemale,
        Lanes leftIfMale
    )
    {
        value.CopyTo(results.LogLikelihood, row);
        female.CopyTo(results.Female, row);
        leftIfFemale.CopyTo(results.LeftIfFemale, row);
        leftIfMale.CopyTo(results.LeftIfMale, row);
    }

    /// <summary>Adds up one branch's terms for a vector of rows, and then hands the rows' weights down to the terms.</summary>
    private readonly ref struct BranchSum(BranchTerms? branch, SexModel? sex)
    {
        private readonly Span<PointValue> _values = branch is null ? default : sex!.Values;

        public bool Exists => branch is not null;

        /// <summary>Also sets each exit's weight to its share of the census interval.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Lanes Log(int i)
        {
            Lanes log = branch!.CountsSex ? All(sex!.LogShare) : default;
            foreach (Term term in branch.Entries)
                log += _values[term.Point + i].Log;
            if (branch.Exits is not [Term only])
                return branch.Exits.Length == 0 ? log : log + LogOverNodes(branch.Exits, _values[i..]);
            _values[only.Point + i].Weight = Lanes.One;
            return log + _values[only.Point + i].Log;
        }

        public Lanes Left(int i)
        {
            Lanes left = default;
            foreach (Term term in branch?.Exits ?? [])
                left += _values[term.Point + i].Weight * _values[term.Point + i].Left;
            return left;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Weigh(int i, Lanes weight)
        {
            if (branch!.CountsSex)
                sex!.ByLogShare += weight;
            foreach (Term term in branch.Entries)
                _values[term.Point + i].Weight = weight;
            foreach (Term term in branch.Exits)
                _values[term.Point + i].Weight *= weight;
        }

        private static Lanes LogOverNodes(Term[] nodes, Span<PointValue> values)
        {
            Lanes peak = All(double.MinValue),
                sum = default;
            foreach (Term node in nodes)
                peak = Vector.MaxNative(peak, values[node.Point].Log);
            foreach (Term node in nodes)
                sum += values[node.Point].Weight = Exp(values[node.Point].Log - peak);
            Lanes perSum = Lanes.One / sum;
            foreach (Term node in nodes)
                values[node.Point].Weight *= perSum;
            return peak + Simd.Log(sum);
        }
    }
}
