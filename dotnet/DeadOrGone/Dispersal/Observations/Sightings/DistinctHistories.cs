using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;

namespace DeadOrGone.Dispersal.Observations.Sightings;

/// <summary>One sex's terms in a row, by their places among the batch's. One that it lacks is at −1.</summary>
/// <param name="Left">With <paramref name="Stayed"/>, the parts of a missing animal's outcome. Only for hidden states.</param>
internal readonly record struct SexTerms(int Outcome, int Entry, int Left = -1, int Stayed = -1);

/// <summary>What is left of a row once the sightings between its entry and its end are taken out.</summary>
/// <param name="Between">Those sightings, where they too tell the sexes apart and so must stay in.</param>
internal readonly record struct DistinctHistory(SexMix Mix, SexTerms Female, SexTerms Male, int Entry, SightingHistory? Between)
{
    public SexTerms this[int sex] => sex == 0 ? Female : Male;

    /// <summary>Its log is a fixed weighted sum of its terms' logs.</summary>
    public bool IsPlain => !Mix.IsMixture && !(Mix.Pooled && Female.Entry >= 0);
}

/// <summary>Cuts rows into terms, and merges those that are equal. What remains grows with the occasions, not the animals.</summary>
internal sealed class DistinctHistories(StudyDesign design, Resolution level)
{
    private readonly Dictionary<Term, int> _terms = [];
    private readonly Dictionary<DistinctHistory, int> _ways = [];

    /// <summary>How many occasions before its latest possible birth an animal of unknown age may have been born.</summary>
    private readonly int _reach = (int)
        Math.Min(level.Span(Math.Max(design.Settings.Hazard.TimeScale / design.Survey!.Step, 3)), 1e5);

    public List<Term> Terms { get; } = [];

    public List<DistinctHistory> Distinct { get; } = [];

    /// <summary>The last occasion on which an animal of this form is known to have been present.</summary>
    public static int PresentUntil(Branch branch, SightingHistory history) =>
        branch.Exit!.Value.Ending is null ? history.Last : history.FateTime ?? history.Last;

    /// <summary>The log chance of the sightings and misses after the entry, up to an occasion.</summary>
    /// <param name="weight">If not 0, the gradient of this × that is gathered too.</param>
    public static double Between(
        SightingHistory history,
        int until,
        in Chances chances,
        Arena values,
        Arena adjoints,
        double weight = 0
    )
    {
        double log = 0;
        for (int t = history.Entry + 1, next = 0; t <= until; t++)
        {
            bool seen = next < history.Seen.Length && history.Seen[next] == t;
            int at = (seen ? chances.LogSeen : chances.LogMissed) + t;
            (log, next) = (log + values[at], seen ? next + 1 : next);
            if (weight != 0)
                adjoints[at] += weight;
        }
        return log;
    }

    /// <summary>The place of the row's way.</summary>
    public int Add(RecordForm form, SightingHistory history)
    {
        bool tellsSexes =
            form.IsMixture
            && (design.Survey!.DiffersBySex || PresentUntil(form.Female!, history) != PresentUntil(form.Male!, history));
        var way = new DistinctHistory(
            SexMix.Of(form),
            Of(form, history, Sex.Female),
            Of(form, history, Sex.Male),
            history.Entry,
            tellsSexes ? history : null
        );
        return PlaceOf(way, _ways, Distinct);
    }

    private static int PlaceOf<T>(T item, Dictionary<T, int> places, List<T> items)
        where T : notnull
    {
        if (places.TryAdd(item, items.Count))
            items.Add(item);
        return places[item];
    }

    private SexTerms Of(RecordForm form, SightingHistory history, Sex sex)
    {
        Branch? branch = form[sex];
        bool pooled = (form.Female ?? form.Male)!.CountsSex,
            arrived = branch?.Entry?.Arrived == true;
        if (branch is null && !pooled)
            return new(-1, -1);
        int latest = history.LatestBirth,
            earliest = Math.Max(history.EarliestBirth ?? int.MinValue, latest - _reach);
        bool weighsBirths = arrived || earliest < latest || (form.Divisor?.HasUnknownOrigin ?? false)
            || (pooled && !history.MarkedAtBirth);
        Stage stage = branch?.Exit!.Value.Stage
            ?? new Stage(design.Settings.Disperses(sex) ? Leaving.Natal : Leaving.None);
        var present = new Term(
            new Kind(sex, stage, arrived),
            weighsBirths ? history.FirstSeen : null,
            history.Entry,
            Course.Present,
            default,
            earliest,
            latest
        );
        int Place(Term term) => PlaceOf(term, _terms, Terms);
        // The same course for an earlier immigrant is placed first, and added to the native's.
        int WithEarlier(Branch? earlier, Func<Kind, Ending, Term> termOf, Ending ending)
        {
            Term own = termOf(present.Kind, ending);
            if (earlier is null)
                return Place(own);
            var kind = new Kind(sex, earlier.Entry!.Value.Stage, Arrived: true);
            return Place(
                own with
                {
                    Earlier = Place(termOf(kind, earlier.Exit?.Ending ?? default)),
                    EarlierWeight = earlier.KnownShare,
                }
            );
        }
        // An immigrant's age at arrival is an outcome, so it is set against every age.
        int entry =
            arrived
                ? Place(
                    present with
                    {
                        LatestBirth = history.Entry - 1,
                        EarliestBirth = Math.Min(earliest, history.Entry - 1 - _reach),
                    }
                )
            : history.Entry == earliest ? -1
            : WithEarlier(form.Divisor?[sex]?.Earlier, (kind, _) => present with { Kind = kind }, default);
        if (branch is null)
            return new(-1, entry);

        Ending? ending = branch.Exit!.Value.Ending;
        int Outcome(Course course, Func<Ending, Ending> part) =>
            WithEarlier(
                branch.Earlier,
                (kind, own) =>
                    present with { Kind = kind, Time = PresentUntil(branch, history), Course = course, Ending = part(own) },
                ending ?? default
            );
        int outcome = Outcome(
            ending is null ? Course.Present
            : history.Fate == Fate.Missing ? Course.Vanishes
            : history.FateTime is null ? Course.EndsUnseen
            : Course.EndsNow,
            own => own
        );
        if (!design.Settings.ForHiddenStates || history.Fate != Fate.Missing)
            return new(outcome, entry, ending?.CanDie != false || history.Fate == Fate.Missing ? -1 : outcome);
        return new(
            outcome,
            entry,
            Outcome(Course.EndsUnseen, own => own with { Found = Label.Never }),
            Outcome(Course.Vanishes, _ => new Ending(Label.Never, Label.Never))
        );
    }
}
