using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Observations.Bounds;

/// <summary>A life's curves read at one stated age, whatever the shift.</summary>
/// <param name="Stage">Its stage once it is past the minimum dispersal age.</param>
/// <param name="Shifts">False for an age that is no animal's own.</param>
internal readonly record struct Factor(
    double Age,
    Stage Stage,
    int Presence,
    Ending? Ending = null,
    bool Arrives = false,
    bool Shifts = true
)
{
    /// <summary>Which of the batch's vectors holds the covariates that apply.</summary>
    public int Row { get; init; }

    /// <summary>With <see cref="LongestWait"/>, the span after this age in which the ending came.</summary>
    public double ShortestWait { get; init; }

    public double LongestWait { get; init; }

    /// <summary>If not none, the factor is the <see cref="EarlierArrivals"/> that moved at this kind of age.</summary>
    public Leaving ArrivedBy { get; init; }

    /// <summary>An arrival may lie before the start age. At any other age the animal is followed from there.</summary>
    public bool IsOrigin => Arrives || ArrivedBy != Leaving.None;

    public double AgeAt(in ShiftNode node) => !Shifts ? Age : Age + node.Shift + (Ending is null ? 0 : node.Wait);
}

/// <summary>The integral of a product of readings over some shifts. Its nodes lie along the lanes.</summary>
internal sealed class ShiftIntegral
{
    /// <summary>Even a tiny share of a far node's huge cumulative hazard could count, so it is cut to 0.</summary>
    public const double NegligibleLog = -100;
    private static readonly EqualityComparer<ShiftNode> SameShift = EqualityComparer<ShiftNode>.Create(
        (one, other) => one.Shift == other.Shift
    );
    private readonly int[] _bins;
    private readonly int _first;

    /// <param name="vectors">The vectors of shares that the batch's earlier integrals take. It is moved on.</param>
    /// <param name="known">The batch's latest reading of each factor that is no departure, which the next may reuse.</param>
    public ShiftIntegral(
        Sex sex,
        Factor[] factors,
        ShiftNode[] nodes,
        DispersalSettings settings,
        ref int vectors,
        Dictionary<(Sex, Factor, int Part), (ShiftNode[] Nodes, Reading Reading)> known
    )
    {
        bool Leaves(Factor factor, ShiftNode node) =>
            factor.Stage.Leaving != Leaving.None
            && Math.Max(factor.AgeAt(node), settings.StartAge) > settings.MinDispersalAge;
        ShiftNode[]? equal = null;
        Reading Reused(Factor factor, ShiftNode[] part, int key)
        {
            bool leaves = Leaves(factor, part[0]);
            if (factor.Ending is not null)
                return Read(factor, part, leaves, settings);
            if (
                known.TryGetValue((sex, factor, key), out var last)
                && (ReferenceEquals(last.Nodes, equal) || last.Nodes.SequenceEqual(part, SameShift))
            )
            {
                equal = last.Nodes;
                return last.Reading;
            }
            return (known[(sex, factor, key)] = (equal ?? part, Read(factor, part, leaves, settings))).Reading;
        }
        List<int> bins = [];
        List<MixtureComponent> components = [];
        // Ages only rise along the factors, so the count of those that may leave tells which they are.
        // With shifts alone along the lanes, every wait reuses the readings of the factors before the departure.
        bool byWait = factors.Length > 1 && nodes.Any(node => node.Bin != nodes[0].Bin);
        foreach (
            var alike in nodes.GroupBy(node =>
                (Leaving: factors.Count(factor => Leaves(factor, node)), Wait: byWait ? node.WaitPlace : 0)
            )
        )
        {
            ShiftNode[] part = [.. alike];
            if (Array.Exists(factors, factor => factor.Ending?.CanDie == false && !Leaves(factor, part[0])))
                continue;
            Lanes[] logWeights = Array.ConvertAll(Pack(Array.ConvertAll(part, node => node.Weight)), Log);
            Flat(logWeights)[part.Length..].Fill(double.NegativeInfinity);
            equal = null;
            Reading[] readings = Array.ConvertAll(factors, factor => Reused(factor, part, alike.Key.Leaving));
            components.Add(new MixtureComponent(sex, Label.Always, readings, logWeights));
            bins.AddRange([.. part.Select(node => node.Bin), .. new int[Padded(part.Length) - part.Length]]);
        }
        (Sex, Sum, _bins, _first) = (sex, new Sum(1, [.. components]), [.. bins], vectors);
        vectors += bins.Count / Lanes.Count;
    }

    public Sum Sum { get; }

    public Sex Sex { get; }

    /// <summary>The integral's log. Sets each node's share of it.</summary>
    public double Evaluate(Observer observer, Span<Lanes> batchShares)
    {
        Span<Lanes> shares = batchShares.Slice(_first, _bins.Length / Lanes.Count);
        ReadOnlySpan<ReadingValue> values = observer.Values;
        Lanes peaks = All(double.MinValue),
            masses = default;
        int at = 0;
        foreach (MixtureComponent component in Sum.Components)
        {
            for (int i = 0; i < component.LogWeight!.Length; i++)
            {
                Lanes log = component.LogWeight[i];
                foreach (Reading reading in component.Readings)
                    log += values[reading.Point + i].Log;
                peaks = Vector.MaxNative(peaks, shares[at++] = log);
            }
        }
        double peak = Largest(peaks);
        foreach (ref Lanes share in shares)
            masses += share = ExpAbove(share - All(peak), NegligibleLog);
        double mass = Vector.Sum(masses),
            perMass = mass > 0 ? 1 / mass : 0;
        foreach (ref Lanes share in shares)
            share *= perMass;
        return peak + Math.Log(mass);
    }

    /// <summary>Hands the total's derivative in the integral's log down to the readings.</summary>
    public void Weigh(Observer observer, ReadOnlySpan<Lanes> batchShares, double weight)
    {
        Span<ReadingValue> values = observer.Values;
        int at = _first;
        foreach (MixtureComponent component in Sum.Components)
        {
            for (int i = 0; i < component.LogWeight!.Length; i++, at++)
            {
                foreach (Reading reading in component.Readings)
                    values[reading.Point + i].Weight += weight * batchShares[at];
            }
        }
    }

    public double ChanceOfLeaving(Observer observer, ReadOnlySpan<Lanes> batchShares)
    {
        Lanes left = default;
        int at = _first;
        foreach (MixtureComponent component in Sum.Components)
        {
            for (int i = 0; i < component.LogWeight!.Length; i++)
                left += batchShares[at++] * observer.Left(component.Readings[^1], i);
        }
        return Vector.Sum(left);
    }

    public void Tally(Span<Lanes> batchShares, double weight, Span<double> masses)
    {
        ReadOnlySpan<double> shares = Flat(batchShares[_first..]);
        for (int k = 0; k < _bins.Length; k++)
            masses[_bins[k]] += weight * shares[k];
    }

    private static Reading Read(Factor factor, ShiftNode[] nodes, bool leaves, DispersalSettings settings)
    {
        Lanes[] Past(double origin, double earliest) =>
            Pack(
                Array.ConvertAll(nodes, node =>
                    Math.Max(Math.Max(factor.AgeAt(node), earliest) - origin, 1e-16 * settings.Hazard.TimeScale)
                )
            );
        Lanes[] u = Past(settings.MinDispersalAge, factor.IsOrigin ? settings.MinDispersalAge : settings.StartAge);
        if (factor.ArrivedBy != Leaving.None)
            return EarlierArrivals.At(u, new(factor.Stage, 0) { ArrivedBy = factor.ArrivedBy },
                factor.Row, true, settings);
        Stage stage = leaves ? factor.Stage : factor.Stage with { Leaving = Leaving.None };
        return new(stage, Past(settings.StartAge, settings.StartAge), u, factor.Presence, factor.Ending)
        {
            Arrives = factor.Arrives,
            Row = factor.Row,
            SharesRow = true,
        };
    }
}
