using DeadOrGone.Dispersal.Records;
using DeadOrGone.Sampling;

namespace DeadOrGone.Dispersal.Observations;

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
    private static readonly Label[] Findings = [Label.Found, Label.NotFound, Label.FoundMarked, Label.NotFoundMarked];
    private readonly int[] _slots;
    private readonly double[] _chances = new double[(int)Label.Never + 1];
    private readonly Lanes[] _byLog = new Lanes[(int)Label.Never + 1];
    private (double Of, double Log) _logShare = (1, 0);

    /// <summary>The chances of finding before any covariate, and the gradient in their logits.</summary>
    private readonly double[] _unmodified = new double[(int)Label.Never + 1];
    private readonly Lanes[] _byLogit = new Lanes[(int)Label.Never + 1];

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

    /// <summary>Takes new parameters and clears the gradient.</summary>
    public void Assign(ReadOnlySpan<double> theta)
    {
        for (int p = 0; p < _slots.Length; p++)
        {
            if (_slots[p] is >= 0 and int slot)
                (_chances[2 * p], _chances[2 * p + 1]) = (theta[slot], 1 - theta[slot]);
        }
        Array.Clear(_byLog);
        Array.Clear(_byLogit);
        _chances.CopyTo(_unmodified, 0);
    }

    /// <summary>A label's chance for animals whose odds of being found dead are multiplied by a factor.</summary>
    public Lanes Modified(Label label, Lanes factor)
    {
        if (!IsFinding(label))
            return new(_unmodified[(int)label]);
        Lanes found = _unmodified[(int)label & ~1] * factor,
            missed = new(_unmodified[(int)label | 1]);
        return ((int)label % 2 == 0 ? found : missed) / (found + missed);
    }

    /// <summary>Gathers the gradient of weight × the log of that chance, and returns the part in the factor's log.</summary>
    public Lanes GatherModified(Label label, Lanes factor, Lanes weight)
    {
        if (!IsFinding(label))
            return default;
        Lanes byLogit = ((int)label % 2 == 0 ? weight : -weight) * Modified(label.Complement(), factor);
        _byLogit[(int)label & ~1] += byLogit;
        return byLogit;
    }

    /// <summary>Until the next call, every animal has this factor.</summary>
    public void Modify(Lanes factor)
    {
        foreach (Label label in Findings)
            _chances[(int)label] = Modified(label, factor)[0];
    }

    /// <summary>Takes in what was gathered under that factor, and returns the part in its log.</summary>
    public Lanes GatherModified(Lanes factor)
    {
        Lanes byLogit = default;
        foreach (Label label in Findings)
            (byLogit, _byLog[(int)label]) = (byLogit + GatherModified(label, factor, _byLog[(int)label]), default);
        return byLogit;
    }

    /// <summary>Gathers the gradient of weight × the label's log chance.</summary>
    public void Gather(Label label, Lanes weight) => _byLog[(int)label] += weight;

    public void AddGradientTo(Span<double> gradient)
    {
        for (int p = 0; p < _slots.Length; p++)
        {
            if (_slots[p] is >= 0 and int slot)
                gradient[slot] +=
                    Vector.Sum(_byLog[2 * p] + _byLogit[2 * p]) / _unmodified[2 * p]
                    - Vector.Sum(_byLog[2 * p + 1] - _byLogit[2 * p]) / _unmodified[2 * p + 1];
        }
    }

    private bool IsFinding(Label label) =>
        label is Label.Found or Label.NotFound or Label.FoundMarked or Label.NotFoundMarked
        && _slots[(int)label / 2] >= 0;
}
