using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;
using MathNet.Numerics.Integration;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Observations;

/// <summary>
/// The immigrants that have arrived by age x, each divided by its chance P of being present when it arrived:
/// W(x) = ∫ g(y) ψ(y) dy up to x. Here g is the density of moving, and ψ = S/P, or exp(growth y)/P for arrivals with ages
/// of their own. So W(x) P(x) of them are present at x. It is taken as (1 − H(x)) times the mean of ψ, with H the chance
/// of not yet having moved. That is exact where ψ is 1, as under the papers' assumptions, and no narrow g can inflate it.
/// </summary>
internal sealed class EarlierArrivals
{
    private static readonly GaussLegendreRule Rule = new(0, 1, 20);

    /// <summary>Keeps 1 − H above its rounding error just past the minimum dispersal age.</summary>
    private const double FewestArrived = 1e-10;
    private readonly Reading _notMoved;
    private readonly Node[] _nodes;

    private EarlierArrivals(Reading notMoved, Node[] nodes) => (_notMoved, _nodes) = (notMoved, nodes);

    /// <summary>The other readings that W is made of.</summary>
    public IEnumerable<Reading> Parts => _nodes.SelectMany(node => node.Ratio.Append(node.Density));

    /// <summary>A reading whose value is W.</summary>
    /// <param name="u">Ages past the minimum dispersal age.</param>
    public static Reading At(Lanes[] u, EntryForm entry, int row, bool sharesRow, DispersalSettings settings)
    {
        Lanes[] unaged = Array.ConvertAll(u, _ => All(Ages.BeforeAnyDeath));
        Stage moving = new(entry.ArrivedBy),
            away = new(entry.Stage.Leaving, Away: true);
        bool isNatal = entry.ArrivedBy == Leaving.Natal;
        Reading Read(Stage stage, Lanes[] t, Lanes[] past, int presence, Ending? ending = null) =>
            new(stage, t, past, presence, ending) { Row = row, SharesRow = sharesRow };
        Node NodeAt(int k)
        {
            double root = Rule.GetAbscissa(k);
            Lanes[] past = Array.ConvertAll(u, each => root * root * each),
                ages = Array.ConvertAll(past, each => each + All(settings.MinDispersalAge)),
                t = Array.ConvertAll(ages, age => Vector.MaxNative(unaged[0], age - All(settings.StartAge)));
            return new(
                Math.Log(root * Rule.GetWeight(k)),
                Read(moving, unaged, past, 1, new Ending(Label.Never, Label.Always)),
                isNatal ? [Read(away, t, past, -1), Read(default, t, past, 1)] : [Read(away, t, past, -1)],
                Array.ConvertAll(ages, age => (isNatal ? 0 : settings.GrowthRate) * age)
            );
        }

        bool isPlain = isNatal && away.Leaving == Leaving.None && settings.OutsideRisk == 1;
        Reading reading = Read(moving, unaged, u, 1);
        reading.Arrivals = new(reading, isPlain ? [] : [.. Enumerable.Range(0, Rule.Order).Select(NodeAt)]);
        return reading;
    }

    /// <summary>Replaces the reading's log H by log W.</summary>
    public void Forward(Span<ReadingValue> values)
    {
        Span<Lanes> withRatio = stackalloc Lanes[_nodes.Length],
            without = stackalloc Lanes[_nodes.Length];
        for (int i = 0; i < _notMoved.Length; i++)
        {
            ref ReadingValue value = ref values[_notMoved.Point + i];
            value.Log = Log(Moved(value.LogBeforeArrivals = value.Log)) + LogMeanRatio(values, i, withRatio, without);
        }
    }

    /// <summary>Hands the weight of log W on to the readings that it is made of.</summary>
    public void Backward(Span<ReadingValue> values)
    {
        Span<Lanes> withRatio = stackalloc Lanes[_nodes.Length],
            without = stackalloc Lanes[_nodes.Length];
        for (int i = 0; i < _notMoved.Length; i++)
        {
            ref ReadingValue value = ref values[_notMoved.Point + i];
            LogMeanRatio(values, i, withRatio, without);
            for (int k = 0; k < _nodes.Length; k++)
            {
                values[_nodes[k].Density.Point + i].Weight += value.Weight * (withRatio[k] - without[k]);
                foreach (Reading part in _nodes[k].Ratio)
                    values[part.Point + i].Weight += value.Weight * withRatio[k];
            }
            value.Weight *= -Exp(value.LogBeforeArrivals) / Moved(value.LogBeforeArrivals);
        }
    }

    private static Lanes Moved(Lanes logNotMoved) => All(1 + FewestArrived) - Exp(logNotMoved);

    /// <summary>Also sets each node's share of the sums with and without ψ.</summary>
    private Lanes LogMeanRatio(ReadOnlySpan<ReadingValue> values, int i, Span<Lanes> withRatio, Span<Lanes> without)
    {
        if (_nodes.Length == 0)
            return default;
        for (int k = 0; k < _nodes.Length; k++)
        {
            without[k] = values[_nodes[k].Density.Point + i].Log + All(_nodes[k].LogWeight);
            withRatio[k] = without[k] + _nodes[k].LogGrowth[i];
            foreach (Reading part in _nodes[k].Ratio)
                withRatio[k] += values[part.Point + i].Log;
        }
        return Summation.Normalise(withRatio, 1) - Summation.Normalise(without, 1);
    }

    /// <param name="Ratio">With <paramref name="LogGrowth"/>, the factors of ψ.</param>
    private sealed record Node(double LogWeight, Reading Density, Reading[] Ratio, Lanes[] LogGrowth);
}
