using DeadOrGone.Numerics;
using DeadOrGone.Sampling;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal;

/// <summary>Each row's log likelihood, and the chances of its hidden states given the parameters.</summary>
/// <param name="LeftIfFemale">The chance of having left, if the animal is female.</param>
public sealed record RowResults(double[] LogLikelihood, double[] Female, double[] LeftIfFemale, double[] LeftIfMale)
{
    public RowResults(int rows) : this(new double[Padded(rows)], new double[Padded(rows)], new double[Padded(rows)], new double[Padded(rows)]) { }

    public double Left(int row) => Female[row] * LeftIfFemale[row] + (1 - Female[row]) * LeftIfMale[row];
}

/// <summary>The likelihood of some blocks, with sex and dispersal summed out. An instance serves one thread and allocates nothing.</summary>
public sealed class DispersalLikelihood : ILikelihood
{
    private readonly DispersalSettings _settings;
    private readonly Block[] _blocks;
    private readonly (GroupSlots Slots, SexModel?[] Sexes)[] _groups;
    private readonly SexModel?[][] _sexesByGroup;
    private readonly int _betaSlot;
    private readonly double[] _beta;
    private readonly double[] _covariateReach;
    private readonly Lanes[] _byBeta;

    public DispersalLikelihood(DispersalModel model, Block[] blocks)
    {
        (_settings, _blocks, _betaSlot, _covariateReach) = (model.Settings, blocks, model.Layout.Beta, model.CovariateReach);
        (_beta, _byBeta) = (new double[model.Covariates.Count], new Lanes[model.Covariates.Count]);
        _sexesByGroup = new SexModel?[model.Layout.Groups.Keys.Max() + 1][];
        _groups = [.. model.Layout.Groups.Select(group => (group.Value,
            _sexesByGroup[group.Key] = Array.ConvertAll(group.Value.Sexes, slots => slots is null ? null : new SexModel(_settings, slots))))];
    }

    public double LogLikelihood(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        if (!Assign(theta)) return double.NegativeInfinity;
        Lanes total = default;
        foreach (Block block in _blocks) total += Evaluate(block, null);
        foreach ((GroupSlots slots, SexModel?[] sexes) in _groups)
        {
            foreach (SexModel? sex in sexes) sex?.AddGradientTo(gradient);
            if (slots.ProbFemale is >= 0 and int slot) gradient[slot] += sexes[0]!.ByLogShare / theta[slot] - sexes[1]!.ByLogShare / (1 - theta[slot]);
        }
        for (int k = 0; k < _beta.Length; k++) gradient[_betaSlot + k] += Vector.Sum(_byBeta[k]);
        return Vector.Sum(total);
    }

    /// <summary>Takes new parameters. False if they cannot be evaluated.</summary>
    public bool Assign(ReadOnlySpan<double> theta)
    {
        double lowestLogRisk = 0;
        for (int k = 0; k < _beta.Length; k++)
        {
            (_beta[k], _byBeta[k]) = (theta[_betaSlot + k], default);
            lowestLogRisk -= Math.Abs(_beta[k]) * _covariateReach[k];
        }
        double lowestRisk = Math.Exp(lowestLogRisk);
        foreach ((GroupSlots slots, SexModel?[] sexes) in _groups)
        {
            double female = slots.ProbFemale >= 0 ? theta[slots.ProbFemale] : _settings.ProbFemale ?? 0.5;
            if (sexes[0]?.Assign(theta, female, lowestRisk) == false || sexes[1]?.Assign(theta, 1 - female, lowestRisk) == false) return false;
        }
        return true;
    }

    /// <summary>The block's weighted log likelihood at the assigned parameters, to be summed across lanes.</summary>
    public Lanes Evaluate(Block block, RowResults? results)
    {
        SexModel?[] sexes = _sexesByGroup[block.Group];
        RecordForm form = block.Form;
        Lanes total = default;
        var records = new Records { Risk = Lanes.One };
        for (int i = 0; i < block.Count; i += Lanes.Count)
        {
            var weight = new Lanes(block.Weights, i);
            (records.Entry, records.Exit, records.ByLogRisk) = (new Lanes(block.Entries, i), new Lanes(block.Exits, i), default);
            if (_beta.Length > 0) records.Risk = Risk(block, i);

            Lanes value, female = form.Male is null ? Lanes.One : default, leftIfFemale;
            if (form.IsMixture)
            {
                Lanes ifFemale = sexes[0]!.Evaluate(form.Female!, ref records, default);
                leftIfFemale = records.Left;
                Lanes ifMale = sexes[1]!.Evaluate(form.Male!, ref records, default);
                value = Vector.Max(ifFemale, ifMale) + Vector.Log(Lanes.One + Exp(-Vector.Abs(ifFemale - ifMale)));
                female = Exp(ifFemale - value);
                if (results is null)
                {
                    sexes[0]!.Evaluate(form.Female!, ref records, weight * female);
                    sexes[1]!.Evaluate(form.Male!, ref records, weight * (Lanes.One - female));
                }
            }
            else
            {
                value = sexes[form.Male is null ? 0 : 1]!.Evaluate(form.Female ?? form.Male!, ref records, weight);
                leftIfFemale = records.Left;
            }

            total += weight * value;
            for (int k = 0; k < _beta.Length; k++) _byBeta[k] += records.ByLogRisk * new Lanes(block.Covariates[k], i);
            if (results is null) continue;
            value.CopyTo(results.LogLikelihood, i);
            female.CopyTo(results.Female, i);
            leftIfFemale.CopyTo(results.LeftIfFemale, i);
            records.Left.CopyTo(results.LeftIfMale, i);
        }
        return total;
    }

    private Lanes Risk(Block block, int i)
    {
        Lanes logRisk = default;
        for (int k = 0; k < _beta.Length; k++) logRisk += _beta[k] * new Lanes(block.Covariates[k], i);
        return Simd.Exp(logRisk);
    }
}
