using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;

namespace DeadOrGone.Dispersal.Observations;

/// <summary>
/// A life's curves read at one age for each row: presence to some power, times the ending if there is one, times the
/// density of arriving if that is asked for.
/// </summary>
internal sealed class Reading(Stage stage, Lanes[] t, Lanes[] u, double presence, Ending? ending = null)
    : AgeRun(stage, t, u)
{
    public double Presence { get; } = presence;

    public Ending? Ending { get; } = ending;

    /// <summary>If set, it turns this reading's value into its own.</summary>
    public EarlierArrivals? Arrivals { get; set; }
}

/// <summary>One way in which a row could have come about: a weight times a product of readings of one sex's life.</summary>
/// <param name="Share">A label whose chance multiplies it.</param>
/// <param name="LogWeight">A known factor for each row, such as a quadrature weight.</param>
internal sealed record MixtureComponent(Sex Sex, Label Share, Reading[] Readings, Lanes[]? LogWeight = null)
{
    /// <summary>In this way, an animal of unknown origin is an immigrant.</summary>
    public bool IsEarlier { get; init; }
}

/// <summary>A weighted sum of curves. Every observation is a product of such sums, each to the power 1 or −1.</summary>
internal sealed record Sum(double Power, MixtureComponent[] Components)
{
    public bool IsPlain => Components is [{ LogWeight: null }];

    /// <summary>The sums of some rows of one form.</summary>
    /// <param name="row">Where the rows start in their batch.</param>
    public static Sum[] Of(RecordForm form, Lanes[] entries, Lanes[] exits, Lanes[] withins, int row,
        StudyDesign design)
    {
        DispersalSettings settings = design.Settings;
        Lanes[] Shifted(Lanes[] values, double by) => Array.ConvertAll(values, value => value + new Lanes(by));
        Lanes[] Everywhere(double value) => Shifted(new Lanes[entries.Length], value);
        Reading At(Lanes[] ages, EntryForm terms) =>
            new(
                terms.Stage,
                Shifted(ages, -settings.StartAge),
                Shifted(ages, -settings.MinDispersalAge),
                terms.Presence
            )
            {
                Arrives = terms.Arrived,
                Row = row,
            };
        IEnumerable<MixtureComponent> ComponentsOf(Branch? branch, Sex sex)
        {
            if (branch is null)
                return [];
            Label share = branch.CountsSex ? Label.Female + (byte)sex : Label.Always;
            List<Reading> before = [];
            if (branch.Entry is { Presence: not 0 } entry)
                before.Add(At(entries, entry));
            if (branch.Entry is { ArrivedBy: not Leaving.None } earlier)
                before.Add(
                    EarlierArrivals.At(Shifted(entries, -settings.MinDispersalAge), earlier, row, false, settings));
            if (branch.FromStart)
                before.Add(At(Everywhere(settings.StartAge), new EntryForm(new Stage(Leaving.Natal), -1)));
            Lanes[]? WithShare(Lanes[]? logWeight) =>
                branch.KnownShare == 1 ? logWeight : Shifted(logWeight ?? Everywhere(0), Math.Log(branch.KnownShare));
            IEnumerable<MixtureComponent> own = branch.Exit is not ExitForm exit
                ? [new MixtureComponent(sex, share, [.. before], WithShare(null))]
                : CensusInterval
                    .Nodes(exit, Shifted(exits, -settings.StartAge), Shifted(exits, -settings.MinDispersalAge), withins, design)
                    .Select(node => new MixtureComponent(
                        sex,
                        share,
                        [.. before, new(node.Stage, node.T, node.U, 1, exit.Ending) { Row = row }],
                        WithShare(node.LogWeight)
                    ));
            return own.Concat(ComponentsOf(branch.Earlier, sex).Select(component => component with { IsEarlier = true }));
        }

        return
        [
            new Sum(form.Power, [.. ComponentsOf(form.Female, Sex.Female), .. ComponentsOf(form.Male, Sex.Male)]),
            .. form.Divisor is null ? [] : Of(form.Divisor, entries, exits, withins, row, design),
        ];
    }

    /// <summary>About how many readings of one sex a row of this form needs.</summary>
    public static int Readings(RecordForm form) =>
        (form.HasEntry ? 1 : 0)
        + (form.HasUnknownOrigin ? 2 : 1)
            * ((form.Female ?? form.Male)!.Exit is ExitForm exit ? CensusInterval.Count(exit.Census) : 0);
}
