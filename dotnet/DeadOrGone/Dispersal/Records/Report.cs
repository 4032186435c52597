using DeadOrGone.Dispersal.Lives;

namespace DeadOrGone.Dispersal.Records;

/// <summary>What a record says of the cause of a death, and of its being confirmed. Only models with causes have these.</summary>
/// <param name="Rate">Whether the death was found. It is <see cref="Label.Always"/> for a tracked animal.</param>
/// <param name="Cause">Its place among <see cref="LifeSettings.Causes"/>, or one of the two constants.</param>
/// <param name="MayBeYoung">With <paramref name="MayBeOld"/>, the sides of the minimum dispersal age on which it may lie.</param>
public readonly record struct Report(Label Rate, short Cause, bool MayBeYoung, bool MayBeOld)
{
    /// <summary>A confirmed death whose cause is not known.</summary>
    public const short Unidentified = -1;

    /// <summary>No death was confirmed.</summary>
    public const short Unseen = -2;

    public bool IsMissed => Rate is Label.NotFound or Label.NotFoundMarked;

    /// <summary>The ending with the chance of its death worked out cause by cause, if the model has causes.</summary>
    public static Ending ByCause(Ending ending, in LifeHistory record, LifeSettings settings, bool mayBeYoung, bool mayBeOld)
    {
        if (settings.NamedCauses.Length == 0 || !ending.CanDie)
            return ending;
        // Where nobody leaves there is one rate for all ages.
        bool isSplit = double.IsFinite(settings.MinDispersalAge);
        return ending with
        {
            Found = Label.Always,
            Report = new(ending.Found, record.Fate == Fate.Dead ? record.Cause : Unseen, isSplit && mayBeYoung, !isSplit || mayBeOld),
        };
    }
}
