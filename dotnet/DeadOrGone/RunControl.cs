using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace DeadOrGone;

/// <summary>The threads, progress and cancellation of one piece of work.</summary>
public sealed class RunControl
{
    private const int StackBytes = 2 << 20;
    private readonly ConcurrentQueue<ParallelWork> _shared = new();
    private volatile bool _cancelled;
    private long _done;
    private long _expected;

    public int Cores { get; set; } = 1;

    public double ShareDone =>
        Math.Min(1, Volatile.Read(ref _done) / (double)Math.Max(1, Volatile.Read(ref _expected)));

    public void Cancel() => _cancelled = true;

    public void Expect(long steps) => Interlocked.Add(ref _expected, steps);

    public void Advance()
    {
        Interlocked.Increment(ref _done);
        ThrowIfCancelled();
    }

    public void ThrowIfCancelled()
    {
        if (_cancelled)
            throw new OperationCanceledException();
    }

    /// <summary>Runs tasks 0 to count − 1 on up to <see cref="Cores"/> threads.</summary>
    public T[] Map<T>(int count, Func<int, T> task)
    {
        var results = new T[count];
        Map(count, i =>
        {
            results[i] = task(i);
        });
        return results;
    }

    public void Map(int count, Action<int> task)
    {
        int next = -1;
        OnThreads(count, () =>
        {
            int i = Interlocked.Increment(ref next);
            if (i < count)
                task(i);
            return i < count;
        });
    }

    /// <summary>
    /// Runs slices of some tasks in turn, so that tasks of unequal cost end together. A thread with no task to itself
    /// helps with the others' shared work.
    /// </summary>
    /// <param name="slice">True if that task has more to do.</param>
    public void Rotate(int count, Func<int, bool> slice)
    {
        var waiting = new ConcurrentQueue<int>(Enumerable.Range(0, count));
        ParallelWork[] shared = [.. _shared];
        int unfinished = count;
        OnThreads(shared.Length == 0 ? count : count * shared.Max(work => work.Parts), () =>
        {
            if (!waiting.TryDequeue(out int task))
                return shared.Length > 0 && Volatile.Read(ref unfinished) > 0 && ParallelWork.Help(shared);
            if (slice(task))
                waiting.Enqueue(task);
            else
                Interlocked.Decrement(ref unfinished);
            return true;
        });
    }

    /// <summary>Lets idle threads of <see cref="Rotate"/> help with this work, until the offers are withdrawn.</summary>
    internal void Offer(ParallelWork work) => _shared.Enqueue(work);

    internal void WithdrawOffers() => _shared.Clear();

    /// <summary>Each thread repeats the step until it gives false, or any fails.</summary>
    /// <remarks>Not the thread pool: its workers would linger in R's process, and R forks.</remarks>
    private void OnThreads(int most, Func<bool> step)
    {
        Exception? failure = null;
        void Work()
        {
            try
            {
                do ThrowIfCancelled();
                while (Volatile.Read(ref failure) is null && step());
            }
            catch (Exception exception)
            {
                Interlocked.CompareExchange(ref failure, exception, null);
            }
        }

        Thread[] helpers =
        [
            .. Enumerable.Range(0, Math.Max(0, Math.Min(Cores, most) - 1)).Select(_ => StartThread(Work)),
        ];
        Work();
        foreach (Thread helper in helpers)
            helper.Join();
        if (failure is not null)
            ExceptionDispatchInfo.Throw(failure);
    }

    public static Thread StartThread(ThreadStart work)
    {
        var thread = new Thread(work, StackBytes) { IsBackground = true };
        thread.Start();
        return thread;
    }
}
