using DeadOrGone;
using DeadOrGoneR.Operations;

namespace DeadOrGoneR.Abi;

/// <summary>One operation on a thread of its own, so that R's thread stays free for progress and interrupts.</summary>
internal sealed class Job : IDisposable
{
    private readonly RunControl _control = new();
    private readonly NativeReply _laidOut = new();
    private readonly Thread _thread;
    private Message? _reply;

    public Job(string operation, Message request)
    {
        _thread = RunControl.StartThread(() => _reply = Run(operation, request));
    }

    public double Wait(int milliseconds) => _thread.Join(milliseconds) ? -1 : _control.ShareDone;

    public unsafe NativeValue* Result() => _reply is null ? null : _laidOut.Lay(_reply);

    public void Dispose()
    {
        _control.Cancel();
        _laidOut.Dispose();
        _reply = null;
    }

    private Message? Run(string operation, Message request)
    {
        try
        {
            return new Message { { "value", Dispatch.Run(operation, request, _control) } };
        }
        catch (InputException problem)
        {
            return new Message { { "problem", problem.Message } };
        }
        catch (OutOfMemoryException)
        {
            return null;
        }
        catch (Exception fault)
        {
            return new Message { { "fault", $"{fault.GetType().Name}: {fault.Message}" } };
        }
    }
}
