using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Observations.Sightings;

/// <summary>The animals whose terms come from one lattice.</summary>
internal readonly record struct Kind(Sex Sex, Stage Stage, bool Arrived);

/// <summary>What a term says of an animal from its occasion on.</summary>
internal enum Course : byte
{
    /// <summary>It is present then.</summary>
    Present,

    /// <summary>It meets its ending before the next occasion.</summary>
    EndsNow,

    /// <summary>It meets its ending at any time in the study, and is not seen again.</summary>
    EndsUnseen,

    /// <summary>That, or it stays to the last occasion and is not seen again.</summary>
    Vanishes,
}

/// <summary>The chance of one course, summed over some births. Animals whose histories differ only in between share it.</summary>
/// <param name="FirstSeen">Each birth is weighted by the chance of going unseen until then. Null if one is certain.</param>
internal readonly record struct Term(
    Kind Kind,
    int? FirstSeen,
    int Time,
    Course Course,
    Ending Ending,
    int EarliestBirth,
    int LatestBirth
)
{
    /// <summary>For an animal of unknown origin, the place of the immigrant's term, which is added. Otherwise −1.</summary>
    public int Earlier { get; init; } = -1;

    /// <summary>Multiplies that term.</summary>
    public double EarlierWeight { get; init; }

    public bool HasTail => Course >= Course.EndsUnseen;
}

/// <summary>A term's places in an arena, each that of its latest birth. A factor that it lacks is at −1.</summary>
/// <param name="Dies">With <paramref name="Leaves"/>, the chances that the ending weighs.</param>
internal readonly record struct PlacedTerm(int Births, int Unseen, int Course, int Dies, int Leaves, Ending Ending)
{
    public double Value(Labels labels, Arena values)
    {
        if (Births == 1 && Unseen < 0 && Dies < 0)
            return values[Course];
        Lanes sum = default;
        for (int c = 0; c < Births; c += Lanes.Count)
        {
            Lanes part = Unseen < 0 ? values.Load(Course + c) : values.Load(Course + c) * values.Load(Unseen + c);
            if (Dies >= 0)
                part *=
                    labels[Ending.Found] * values.Load(Dies + c) + labels[Ending.Confirmed] * values.Load(Leaves + c);
            sum += First(Births - c, part);
        }
        return Vector.Sum(sum);
    }

    /// <param name="byValue">The total's derivative in the value.</param>
    public void Gather(double byValue, Labels labels, Arena values, Arena adjoints)
    {
        if (Births == 1 && Unseen < 0 && Dies < 0)
        {
            adjoints[Course] += byValue;
            return;
        }
        for (int c = 0; c < Births; c += Lanes.Count)
        {
            int count = Births - c;
            Lanes unseen = Unseen < 0 ? Lanes.One : values.Load(Unseen + c),
                course = values.Load(Course + c),
                by = All(byValue);
            if (Dies >= 0)
            {
                Lanes byEnds = First(count, byValue * (unseen * course)),
                    dying = labels[Ending.Found] * values.Load(Dies + c),
                    leaving = labels[Ending.Confirmed] * values.Load(Leaves + c);
                adjoints.Add(Dies + c, labels[Ending.Found] * byEnds);
                adjoints.Add(Leaves + c, labels[Ending.Confirmed] * byEnds);
                labels.Gather(Ending.Found, byEnds * dying);
                labels.Gather(Ending.Confirmed, byEnds * leaving);
                by *= dying + leaving;
            }
            adjoints.Add(Course + c, First(count, by * unseen));
            if (Unseen >= 0)
                adjoints.Add(Unseen + c, First(count, by * course));
        }
    }
}
