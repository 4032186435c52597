using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal.Observations;

/// <summary>The chance of something that is recorded about an animal. Each probability is followed by its complement.</summary>
public enum Label : byte
{
    Found,
    NotFound,
    Confirmed,
    NotConfirmed,
    FlagDeath,
    NoFlagDeath,
    FlagLeave,
    NoFlagLeave,
    FlagDeathImmigrant,
    NoFlagDeathImmigrant,
    FoundMarked,
    NotFoundMarked,
    Female,
    Male,
    Always,
    Never,
}

/// <summary>The chances of one sex's labels, and the gradient gathered in them. An instance serves one thread.</summary>
internal sealed class Labels
{
    /// <summary>The probabilities that each sex has for itself, in the order of <see cref="Label"/>.</summary>
    private static readonly string[] Names =
    [
        "found",
        "confirmed",
        "flagDeath",
        "flagLeave",
        "flagDeathImmigrant",
        "foundMarked",
    ];
    private readonly int[] _slots;
    private readonly double[] _chances = new double[(int)Label.Never + 1];
    private readonly Lanes[] _byLog = new Lanes[(int)Label.Never + 1];
    private (double Of, double Log) _logShare = (1, 0);

    /// <param name="slots">Each probability's place in θ, the female share's last, or −1.</param>
    public Labels(int[] slots, double fixedFemaleShare)
    {
        _slots = slots;
        _chances[(int)Label.Always] = _chances[(int)Label.NotFound] = 1;
        (_chances[(int)Label.Female], _chances[(int)Label.Male]) = (fixedFemaleShare, 1 - fixedFemaleShare);
    }

    public double this[Label label] => _chances[(int)label];

    /// <summary>The log chance of being of one sex.</summary>
    public double LogOfShare(Label sex)
    {
        if (_logShare.Of != this[sex])
            _logShare = (this[sex], Math.Log(this[sex]));
        return _logShare.Log;
    }

    /// <summary>Adds the probabilities that some ending uses to θ, and returns their places.</summary>
    public static int[] AddSlots(IEnumerable<Ending> endings, Func<IEnumerable<Parameter>, int> add)
    {
        HashSet<int> used =
        [
            .. endings
                .SelectMany(ending => new[] { ending.Found, ending.Confirmed, ending.DeathFlag, ending.LeaveFlag })
                .Select(label => (int)label / 2),
        ];
        return [.. Names.Select((name, i) => used.Contains(i) ? add([Parameter.Probability(name)]) : -1)];
    }

    public static Label Complement(Label label) => (Label)((int)label ^ 1);

    /// <summary>Takes new parameters and clears the gradient.</summary>
    public void Assign(ReadOnlySpan<double> theta)
    {
        for (int p = 0; p < _slots.Length; p++)
        {
            if (_slots[p] is >= 0 and int slot)
                (_chances[2 * p], _chances[2 * p + 1]) = (theta[slot], 1 - theta[slot]);
        }
        Array.Clear(_byLog);
    }

    /// <summary>Gathers the gradient of weight × the label's log chance.</summary>
    public void Gather(Label label, Lanes weight) => _byLog[(int)label] += weight;

    public void AddGradientTo(Span<double> gradient)
    {
        for (int p = 0; p < _slots.Length; p++)
        {
            if (_slots[p] is >= 0 and int slot)
                gradient[slot] +=
                    Vector.Sum(_byLog[2 * p]) / _chances[2 * p] - Vector.Sum(_byLog[2 * p + 1]) / _chances[2 * p + 1];
        }
    }
}
