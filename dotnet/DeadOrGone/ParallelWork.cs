using System.Runtime.ExceptionServices;

namespace DeadOrGone;

/// <summary>
/// A job of a few microseconds or more, repeated often, in fixed parts that idle threads may take. Its owner does all that
/// nobody has started, so it never waits for a thread that is asleep.
/// </summary>
internal sealed class ParallelWork(int parts, Action<int> run)
{
    private const int Done = 0,
        Open = 1,
        Taken = 2;

    /// <summary>Keeps each part's state in a cache line of its own.</summary>
    private const int Stride = 32;
    private const int PollsBeforeYield = 2000;
    private readonly int[] _states = new int[(parts + 1) * Stride];
    private Exception? _failure;

    public int Parts => parts;

    /// <summary>Polls for a while, and does what it finds. Always true.</summary>
    public static bool Help(ParallelWork[] offers)
    {
        bool found = false;
        for (int poll = 0; poll < PollsBeforeYield; poll++)
        {
            // From the far end, so that each part tends to stay with one thread and its cache.
            foreach (ParallelWork work in offers)
            {
                for (int part = work.Parts - 1; part > 0; part--)
                    found |= work.TryPart(part);
            }
        }
        if (!found)
            Thread.Yield();
        return true;
    }

    public void Run()
    {
        for (int part = parts - 1; part > 0; part--)
            Volatile.Write(ref State(part), Open);
        run(0);
        for (int part = 1; part < parts; part++)
            TryPart(part);
        for (int part = 1; part < parts; part++)
        {
            for (int poll = 1; Volatile.Read(ref State(part)) != Done; poll++)
            {
                if (poll % (20 * PollsBeforeYield) == 0)
                    Thread.Yield();
            }
        }
        if (_failure is not null)
            ExceptionDispatchInfo.Throw(_failure);
    }

    private ref int State(int part) => ref _states[part * Stride];

    private bool TryPart(int part)
    {
        if (Volatile.Read(ref State(part)) != Open || Interlocked.CompareExchange(ref State(part), Taken, Open) != Open)
            return false;
        try
        {
            run(part);
        }
        catch (Exception exception)
        {
            _failure = exception;
        }
        Volatile.Write(ref State(part), Done);
        return true;
    }
}
