using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Observations.Bounds;
using DeadOrGone.Dispersal.Observations.Sightings;
using DeadOrGone.Hazards;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal;

/// <summary>Where one sex's parameters are in θ: those of its life, and those of how it is seen.</summary>
public sealed record SexSlots(LifeSlots Life, int[] Labels);

public sealed record GroupSlots(SexSlots?[] Sexes, int ProbFemale);

/// <summary>A parameter's sex and group, where it has them.</summary>
public sealed record Owner(Sex Sex, int Group);

/// <summary>The parameters that some record informs, with their priors and their places in θ.</summary>
public sealed class ParameterLayout
{
    private readonly DispersalSettings _settings;
    private readonly List<Parameter> _parameters = [];
    private readonly List<Owner> _owners = [];

    public ParameterLayout(DispersalSettings settings, IReadOnlyList<Block> blocks, Covariates covariates, Survey? survey)
    {
        _settings = settings;
        Groups = blocks.GroupBy(block => block.Group).ToDictionary(g => g.Key, g => AddGroup(g.Key, [.. g]));
        var all = new Owner(Sex.Unknown, -1);
        Beta = Add(all, Slopes(covariates));
        Recapture = survey is null ? -1 : Add(all, survey.Names.Select(Parameter.Probability).Concat(Slopes(survey.Design)));
        Space = new ParameterSpace(_parameters);
    }

    public IReadOnlyDictionary<int, GroupSlots> Groups { get; }

    public int Beta { get; }

    public int Recapture { get; }

    public ParameterSpace Space { get; }

    public IReadOnlyList<Owner> Owners => _owners;

    /// <summary>For each group with unsexed natives, the point with its sexes' hazards swapped: either may own them.</summary>
    public IEnumerable<double[]> SwappedSexes(double[] point, IEnumerable<int> groups)
    {
        int count = new Hazard(_settings.Hazard).Parameters.Count;
        foreach (GroupSlots slots in groups.Select(group => Groups[group]))
        {
            double[] swapped = [.. point];
            (int female, int male) = (slots.Sexes[0]!.Life.Hazard, slots.Sexes[1]!.Life.Hazard);
            Array.Copy(point, female, swapped, male, count);
            Array.Copy(point, male, swapped, female, count);
            if (slots.ProbFemale >= 0)
                swapped[slots.ProbFemale] *= -1;
            yield return swapped;
        }
    }

    private static IEnumerable<Parameter> Slopes(Covariates covariates) =>
        covariates.Names.Select(name => new Parameter($"beta[{name}]", Transform.Identity, 1, 0, Prior.Normal(0, 1)));

    private GroupSlots AddGroup(int group, Block[] blocks)
    {
        SexSlots? AddIfPresent(Sex sex) =>
            Array.FindAll(blocks, block => block.Form[sex] is not null) is { Length: > 0 } own
                ? AddSex(new Owner(sex, group), own)
                : null;

        return new GroupSlots(
            [AddIfPresent(Sex.Female), AddIfPresent(Sex.Male)],
            _settings.ProbFemale is null && blocks.Any(block => block.Form.Female?.CountsSex == true)
                ? Add(new Owner(Sex.Unknown, group), [Parameter.Probability("probFemale")])
                : -1
        );
    }

    private SexSlots AddSex(Owner owner, Block[] blocks)
    {
        Branch[] branches = [.. blocks.Select(block => block.Form[owner.Sex]!)];
        double start = _settings.StartAge,
            unseen = _settings.CensusInterval / 2;
        var exposure = new Exposure(
            blocks.SelectMany(block =>
                block.Rows.Select(row =>
                    {
                        double older = LikelyExcess(block, row) - start;
                        return (row.Entry + older, row.Exit + unseen + older, block.Form.IsMixture ? row.Weight / 2 : row.Weight);
                    }
                )
            ),
            _settings.Hazard.TimeScale
        );
        int AddOwn(IEnumerable<Parameter> parameters) => Add(owner, parameters);
        return new SexSlots(
            LifeSlots.Add(
                _settings,
                [.. branches.Select(branch => branch.Exit?.Stage).OfType<Stage>()],
                branches.Any(branch => branch.Entry?.Arrived == true),
                exposure,
                AddOwn
            ),
            Labels.AddSlots(branches.Select(branch => branch.Exit?.Ending).OfType<Ending>(), AddOwn)
        );
    }

    /// <summary>A guess at how much older than stated a row is. It shapes the sampler's coordinates, and no result.</summary>
    private double LikelyExcess(Block block, Row row) =>
        block.Form.Watch != Watch.Exact
        && block.Details[row.Detail] is AgeBounds { Above: double.PositiveInfinity } or SightingHistory { EarliestBirth: null }
            ? _settings.Hazard.TimeScale / 4
            : 0;

    private int Add(Owner owner, IEnumerable<Parameter> parameters)
    {
        int first = _parameters.Count;
        foreach (Parameter parameter in parameters)
        {
            Prior? chosen = _settings.Priors.GetValueOrDefault(
                $"{parameter.Name}[{(owner.Sex == Sex.Female ? "f" : owner.Sex == Sex.Male ? "m" : "")}]"
            )
                ?? _settings.Priors.GetValueOrDefault(parameter.Name)
                ?? _settings.Priors.GetValueOrDefault(parameter.Name.Split('[')[0])
                ?? PresetPriors.For(parameter.Name, _settings.PriorPreset, _settings.Hazard);
            Parameter stated = chosen is null ? parameter : parameter.With(chosen);
            _parameters.Add(stated with { Prior = stated.Prior.Widened(_settings.PriorSpread) });
            _owners.Add(owner);
        }
        return first;
    }
}
