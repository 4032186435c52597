using DeadOrGone.Dispersal.Lives;

namespace DeadOrGone.Dispersal.Records;

/// <summary>An animal that was there when it was first met may be a native, or an immigrant that arrived earlier.</summary>
internal static class UnknownOrigin
{
    /// <summary>(N E_native + I E_immigrant) / (N + I), where N and I count those of each origin at the entry age.</summary>
    /// <param name="native">The record's form if it is a native.</param>
    /// <param name="immigrant">
    /// For each sex, the branch of an earlier immigrant, or null if it has none. That has no exit if an immigrant cannot
    /// end as the record did.
    /// </param>
    public static RecordForm Mix(RecordForm native, Func<Sex, Branch?> immigrant)
    {
        Branch? Extend(Branch? branch, Sex sex, int presence)
        {
            if (branch is null || immigrant(sex) is not Branch earlier || (presence == 0 && earlier.Exit is null))
                return branch;
            return branch with
            {
                Earlier = earlier with
                {
                    Entry = earlier.Entry!.Value with { Presence = presence },
                    Exit = presence == 0 ? earlier.Exit : null,
                    CountsSex = branch.CountsSex,
                    FromStart = branch.FromStart,
                },
            };
        }

        RecordForm divisor = native.Divisor
            ?? native.Map(branch => new Branch((branch.Entry ?? default) with { Presence = 1 }, null))
                with
            { Power = -1 };
        RecordForm outcome = native.Map(branch => branch with { Entry = null });
        return outcome with
        {
            Female = Extend(outcome.Female, Sex.Female, 0),
            Male = Extend(outcome.Male, Sex.Male, 0),
            Divisor = divisor with
            {
                Female = Extend(divisor.Female, Sex.Female, 1),
                Male = Extend(divisor.Male, Sex.Male, 1),
            },
        };
    }
}
