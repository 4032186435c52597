using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Hazards;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal.Model;

/// <summary>Where one sex's parameters are in θ: those of its life, and those of how it is seen.</summary>
public sealed record SexSlots(LifeSlots Life, int[] Labels, int[] Found);

public sealed record GroupSlots(SexSlots?[] Sexes, int ProbFemale);

/// <summary>A parameter's sex and group, where it has them.</summary>
public sealed record Owner(Sex Sex, int Group);

/// <summary>The parameters that some record informs, with their priors and their places in θ.</summary>
public sealed class ParameterLayout
{
    private readonly DispersalSettings _settings;
    private readonly List<Parameter> _parameters = [];
    private readonly List<Owner> _owners = [];
    private readonly List<int> _sources = [];

    public ParameterLayout(
        DispersalSettings settings,
        IReadOnlyList<Block> blocks,
        Covariates covariates,
        Survey? survey
    )
    {
        _settings = settings;
        Groups = blocks.GroupBy(block => block.Group).ToDictionary(g => g.Key, g => AddGroup(g.Key, [.. g]));
        var all = new Owner(Sex.Unknown, -1);
        Reports = ReportSlots.Add(
            settings,
            blocks.Select(block => (block.Form.Female ?? block.Form.Male)!.Exit?.Ending?.Report).OfType<Report>(),
            parameters => Add(all, parameters)
        );
        Beta = Add(all, covariates.Parameters());
        Recapture = survey is null
            ? -1
            : Add(all, survey.Names.Select(Parameter.Probability).Concat(survey.Design.Parameters()));
        Space = new ParameterSpace(_parameters);
        Sources = settings.Shared.Count == 0 ? null : [.. _sources];
        string natal = settings.NewMove(Leaving.Natal).Parameters[1].Name;
        // R has checked the parts of causes and of classes of age against the hazards.
        foreach (string part in covariates.PartsActedOn.Where(part => part != "hazard" && !part.AsSpan().ContainsAny(':', '@')))
            Require(part == "dispersal" ? natal : part, $"`covariates` has a formula for `{part}`");
        foreach (string name in settings.Shared)
            Require(name, $"`share` names `{name}`");
    }

    public IReadOnlyDictionary<int, GroupSlots> Groups { get; }

    public ReportSlots Reports { get; }

    public int Beta { get; }

    public int Recapture { get; }

    public ParameterSpace Space { get; }

    /// <summary>Every sex has slots of its own. Where some share a parameter, this gives each slot's place in θ.</summary>
    public int[]? Sources { get; }

    public IReadOnlyList<Owner> Owners => _owners;

    /// <summary>For each group with unsexed natives, the point with its sexes' hazards swapped: either may own them.</summary>
    public IEnumerable<double[]> SwappedSexes(double[] point, IEnumerable<int> groups)
    {
        foreach (int group in groups.Where(_ => _settings.HasOther))
        {
            GroupSlots slots = Groups[group];
            int count = new[] { Sex.Female, Sex.Male }.Min(sex => new Hazard(_settings.Of(sex, group).Hazard).Parameters.Count);
            double[] swapped = [.. point];
            (int female, int male) = (slots.Sexes[0]!.Life.Causes[0], slots.Sexes[1]!.Life.Causes[0]);
            for (int k = 0; k < count; k++)
                (swapped[_sources[male + k]], swapped[_sources[female + k]]) = (
                    point[_sources[female + k]],
                    point[_sources[male + k]]
                );
            if (slots.ProbFemale >= 0)
                swapped[_sources[slots.ProbFemale]] *= -1;
            yield return swapped;
        }
    }

    /// <summary>A shared parameter has no exposure or partner of its own, so it is sampled plainly.</summary>
    private Parameter Unattached(Parameter parameter) =>
        parameter.Transform switch
        {
            Transform.LogLevel => new(parameter.Name, Transform.Identity, 1, parameter.Start, parameter.Prior),
            Transform.Level => new(
                parameter.Name,
                Transform.Softplus,
                parameter.Start / 4,
                parameter.Start,
                parameter.Prior
            ),
            Transform.PowerLevel => new(
                parameter.Name,
                Transform.Log,
                parameter.Start,
                parameter.Start,
                parameter.Prior
            ),
            Transform.Rate
                when !_settings.Shared.Contains(parameter.Name.Replace("Rate", "Shape", StringComparison.Ordinal)) =>
                new(
                    parameter.Name,
                    Transform.Log,
                    parameter.Start,
                    parameter.Start,
                    parameter.PriorIsPerPrevious ? Prior.LogNormal(16 / _settings.Hazard.TimeScale, Math.Sqrt(2)) : parameter.Prior
                ),
            _ => parameter,
        };

    private void Require(string name, string request)
    {
        if (!_parameters.Exists(parameter => parameter.Name == name))
            throw new InputException(
                $"{request}, and this model has no `{name}`: no record informs it, or the arguments leave it out. "
                    + $"It has {string.Join(", ", _parameters.Select(p => p.Name).Where(own => !own.Contains('[')).Distinct())}. Take it out."
            );
    }

    private GroupSlots AddGroup(int group, Block[] blocks)
    {
        SexSlots? AddIfPresent(Sex sex) =>
            Array.Exists(blocks, block => block.Form[sex] is not null) ? AddSex(new Owner(sex, group), blocks) : null;

        return new GroupSlots(
            [AddIfPresent(Sex.Female), AddIfPresent(Sex.Male)],
            _settings.ProbFemale is null && blocks.Any(block => block.Form.Female?.CountsSex == true)
                ? Add(new Owner(Sex.Unknown, group), [Parameter.Probability("probFemale")])
                : -1
        );
    }

    private SexSlots AddSex(Owner owner, Block[] group)
    {
        Block[] blocks = Array.FindAll(group, block => block.Form[owner.Sex] is not null);
        Branch[] branches = [.. blocks.SelectMany(block => block.Form[owner.Sex]!.Origins())];
        // An earlier immigrant can count among those present, even where no record can be one.
        EntryForm[] arrivals =
        [
            .. branches
                .Concat(group.Select(block => block.Form.Divisor?[owner.Sex]?.Earlier))
                .Select(branch => branch?.Entry)
                .OfType<EntryForm>()
                .Where(entry => entry.TiesToExit),
        ];
        double start = _settings.StartAge;
        Exposure NewExposure() => new(
            blocks.SelectMany(block =>
                block.Rows.Select(row =>
                {
                    double older = LikelyExcess(block, row) - start;
                    return (
                        row.Entry + older,
                        row.Exit + row.Within / 2 + older,
                        block.Form.IsMixture ? row.Weight / 2 : row.Weight
                    );
                })
            ),
            _settings.Hazard.TimeScale
        );
        int AddOwn(IEnumerable<Parameter> parameters)
        {
            // The levels that hold one instance are those of one cause.
            Exposure? exposure = null;
            return Add(owner, parameters.Select(p => p.IsLevel ? p with { Exposure = exposure ??= NewExposure() } : p));
        }
        Ending[] endings = [.. branches.Select(branch => branch.Exit?.Ending).OfType<Ending>()];
        LifeParts parts = LifeSlots.Needed(
            _settings,
            [
                .. branches.Select(branch => branch.Exit?.Stage).OfType<Stage>(),
                .. arrivals.SelectMany(entry => new[] { entry.Stage, new Stage(entry.ArrivedBy) }),
            ],
            arrivals.Any(entry => entry.Arrived)
        );
        return new SexSlots(
            LifeSlots.Add(_settings.Of(owner.Sex, owner.Group), parts, AddOwn),
            Labels.AddSlots(endings, AddOwn),
            CauseReports.AddSlots(endings.Select(ending => ending.Report).OfType<Report>(), AddOwn)
        );
    }

    /// <summary>A guess at how much older than stated a row is. It shapes the sampler's coordinates, and no result.</summary>
    private double LikelyExcess(Block block, Row row) =>
        block.Form.Kind != RecordKind.Exact
        && block.Details[row.Detail]
            is AgeBounds { Above: double.PositiveInfinity }
                or SightingHistory { EarliestBirth: null }
            ? _settings.Hazard.TimeScale / 4
            : 0;

    /// <summary>Returns the first slot.</summary>
    private int Add(Owner owner, IEnumerable<Parameter> parameters)
    {
        (int first, int firstNew) = (_sources.Count, _parameters.Count);
        foreach (Parameter parameter in parameters)
        {
            bool shared = _settings.Shared.Contains(parameter.Name);
            int known = shared ? _parameters.FindIndex(other => other.Name == parameter.Name) : -1;
            _sources.Add(known < 0 ? _parameters.Count : known);
            if (known >= 0)
                continue;
            _owners.Add(shared ? new Owner(Sex.Unknown, -1) : owner);
            _parameters.Add(WithPrior(shared ? Unattached(parameter) : parameter, _owners[^1].Sex));
        }
        for (int slot = first; slot < _sources.Count; slot++)
        {
            if (_sources[slot] >= firstNew && _parameters[_sources[slot]] is { PartnerOffset: not 0 } paired)
                _parameters[_sources[slot]] = paired with
                {
                    PartnerOffset = _sources[slot + paired.PartnerOffset] - _sources[slot],
                };
        }
        return first;
    }

    private Parameter WithPrior(Parameter parameter, Sex sex)
    {
        (string name, string own) = (parameter.Name, sex == Sex.Female ? "f" : sex == Sex.Male ? "m" : "");
        Prior? chosen =
            _settings.Priors.GetValueOrDefault(name.EndsWith(']') ? $"{name[..^1]},{own}]" : $"{name}[{own}]")
            ?? _settings.Priors.GetValueOrDefault(name)
            ?? _settings.Priors.GetValueOrDefault(name.Split('[')[0]);
        Parameter stated = chosen is null ? parameter : parameter.With(chosen);
        return stated with { Prior = stated.Prior.Widened(_settings.PriorSpread) };
    }
}
