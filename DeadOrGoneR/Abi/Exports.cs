using System.Runtime.InteropServices;

namespace DeadOrGoneR.Abi;

/// <summary>The functions of src/abi.h. An exception that left one would end R's process.</summary>
internal static unsafe class Exports
{
    /// <summary>The first call of any export starts the runtime, and the host must know when that is.</summary>
    [UnmanagedCallersOnly(EntryPoint = "dog_wake")]
    public static void Wake() { }

    [UnmanagedCallersOnly(EntryPoint = "dog_start")]
    public static nint Start(byte* operation, NativeValue* request)
    {
        try
        {
            var job = new Job(Marshal.PtrToStringUTF8((nint)operation) ?? "", request->Copy() as Message ?? []);
            return GCHandle.ToIntPtr(GCHandle.Alloc(job));
        }
        catch (Exception)
        {
            return 0;
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "dog_wait")]
    public static double Wait(nint handle, int milliseconds)
    {
        try
        {
            return Find(handle).Wait(milliseconds);
        }
        catch (Exception)
        {
            return -1;
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "dog_result")]
    public static NativeValue* Result(nint handle)
    {
        try
        {
            return Find(handle).Result();
        }
        catch (Exception)
        {
            return null;
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "dog_release")]
    public static void Release(nint handle)
    {
        Find(handle).Dispose();
        GCHandle.FromIntPtr(handle).Free();
    }

    private static Job Find(nint handle) => (Job)GCHandle.FromIntPtr(handle).Target!;
}
