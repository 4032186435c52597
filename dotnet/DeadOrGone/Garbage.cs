namespace DeadOrGone;

public static class Garbage
{
    /// <summary>The runtime lets large arrays pile up. After a stage that has left many, the next should reuse their memory.</summary>
    public static void CollectAfter(int rows)
    {
        if (rows >= 300_000)
            GC.Collect();
    }
}
