using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Numerics;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal.Prediction;

/// <summary>The <see cref="Lives.Life"/> of a description, set to one draw and one animal at a time.</summary>
internal sealed class FittedLife
{
    private readonly Regression _regression;
    private readonly LifeParts _parts;
    private readonly bool _disperses;
    private readonly int[] _columns;
    private readonly double[] _theta;
    private readonly DesignRows?[] _rowsOfAnimal;

    public FittedLife(LifeDescription description)
    {
        // Deaths at birth are of the cause "other", and go with it.
        Description = description.CauseFactors is [0, ..]
            ? description with { Settings = description.Settings with { DeathAtBirth = false } }
            : description;
        (LifeSettings settings, Covariates covariates) = (Description.Settings, description.Covariates);
        _disperses = settings.Disperses(settings.Sex);
        // A sex that never leaves has no part in a shared age at leaving.
        _parts = _disperses ? LifeSlots.Fitted(settings, description.Names.Contains) : LifeParts.None;
        List<int> columns = [];
        int Add(IEnumerable<Parameter> parameters)
        {
            int first = columns.Count;
            columns.AddRange(parameters.Select(parameter => ColumnOf(parameter.Name)));
            return first;
        }
        LifeSlots slots = LifeSlots.Add(settings, _parts, Add);
        _regression = new Regression(settings, covariates, covariates.Extent(), Add(covariates.Parameters()));
        Life = new Life(settings, slots, _regression.LinearPredictors);
        (_columns, _theta) = ([.. columns], new double[columns.Count]);
        Risks = [.. slots.Causes.SelectMany((_, cause) => _regression.LinearPredictors.RisksOf(cause))];
        _rowsOfAnimal = new DesignRows?[description.Weights.Length];
        KeepOnly(null);
    }

    public LifeDescription Description { get; }

    public Life Life { get; }

    public LinearPredictor[] Predictors => _regression.LinearPredictors.All;

    /// <summary>Those that multiply the hazard of a cause.</summary>
    public LinearPredictor[] Risks { get; }

    /// <summary>Changes whenever the draw or the animal does.</summary>
    public long Version { get; private set; }

    /// <summary>The stage of an animal that is at the description's place. A cohort starts at home.</summary>
    public Stage Dying => new(Leaving.None, _disperses && Description.Place == Place.Away);

    /// <summary>Whether the curves are of a cohort in which leavers run another risk.</summary>
    public bool IsMixed =>
        Description.Place == Place.Cohort && Has(Leaving.Natal) && Description.Settings.OutsideRisk != 1;

    public bool Has(Leaving move) =>
        _parts.HasFlag(
            move switch
            {
                Leaving.Secondary => LifeParts.Secondary,
                Leaving.Arrival => LifeParts.OwnArrivals,
                _ => LifeParts.Natal,
            }
        );

    /// <summary>Leaves the hazard of one cause alone, or with null those of all. A number that no cause has leaves none.</summary>
    public void KeepOnly(int? cause)
    {
        double[] factors = Description.CauseFactors;
        for (int k = 0; k <= Description.Settings.NamedCauses.Length; k++)
            Life.Mortality.Scale(k, (cause ?? k) != k ? 0 : k < factors.Length ? factors[k] : 1);
        Version++;
    }

    public void SetDraw(int draw)
    {
        for (int k = 0; k < _columns.Length; k++)
            _theta[k] = Description.Draws[draw][_columns[k]];
        _regression.Assign(_theta);
        if (!Life.Assign(_theta))
            throw new InputException("These parameters are too extreme to compute curves for. Use milder ones.");
    }

    public void SetAnimal(int animal)
    {
        int segments = Description.Steps.Length + 1;
        SetRows(
            _rowsOfAnimal[animal] ??= DesignRows.OnePerVector(
                Enumerable.Range(animal * segments, segments),
                Description.Covariates
            )
        );
    }

    public void SetRows(DesignRows rows)
    {
        _regression.Fill(rows);
        Version++;
    }

    /// <summary>Some animals, one to a lane. The last is repeated to fill the vectors.</summary>
    public DesignRows AlongLanes(int first, int count) =>
        new(
            [.. Enumerable.Range(0, Simd.Padded(count)).Select(lane => first + Math.Min(lane, count - 1))],
            Description.Covariates
        );

    private int ColumnOf(string name) =>
        Array.IndexOf(Description.Names, name) is >= 0 and int column
            ? column
            : throw new ArgumentException($"The draws have no '{name}'.");
}
