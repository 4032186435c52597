using System.Runtime.ExceptionServices;

namespace DeadOrGone;

/// <summary>The threads, progress and cancellation of one piece of work.</summary>
public sealed class RunControl
{
    private const int StackBytes = 2 << 20;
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
    /// <remarks>Not the thread pool: its workers would linger in R's process, and R forks.</remarks>
    public T[] Map<T>(int count, Func<int, T> task)
    {
        var results = new T[count];
        Exception? failure = null;
        int next = -1;
        void Work()
        {
            try
            {
                for (int i; failure is null && (i = Interlocked.Increment(ref next)) < count;)
                {
                    ThrowIfCancelled();
                    results[i] = task(i);
                }
            }
            catch (Exception exception)
            {
                Interlocked.CompareExchange(ref failure, exception, null);
            }
        }

        Thread[] helpers =
        [
            .. Enumerable.Range(0, Math.Max(0, Math.Min(Cores, count) - 1)).Select(_ => StartThread(Work)),
        ];
        Work();
        foreach (Thread helper in helpers)
            helper.Join();
        if (failure is not null)
            ExceptionDispatchInfo.Throw(failure);
        return results;
    }

    public static Thread StartThread(ThreadStart work)
    {
        var thread = new Thread(work, StackBytes) { IsBackground = true };
        thread.Start();
        return thread;
    }
}
