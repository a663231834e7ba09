using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Chm.Cli;

/// <summary>
/// Turns the signals that ask a process to end into a request for a clean stop, however many come. Only a second
/// Ctrl-C ends it by force. The handlers stay for the life of the process, so that no late signal finds them gone.
/// </summary>
internal sealed class StopSignals : IDisposable
{
    /// <summary>A wrapper such as <c>timeout</c> passes one Ctrl-C on twice, faster than any finger.</summary>
    private static readonly TimeSpan Echo = TimeSpan.FromSeconds(0.1);

    /// <summary>Even a forced exit waits this long for a device's fallback.</summary>
    private static readonly TimeSpan ForcedExitWait = TimeSpan.FromSeconds(3);

    /// <summary>A stalled terminal must not hold up a forced exit.</summary>
    private static readonly TimeSpan PrintingWait = TimeSpan.FromSeconds(0.5);

    private readonly CancellationTokenSource stop = new();
    private readonly TaskCompletionSource finished = new();
    private readonly List<PosixSignalRegistration> registrations = [];
    private readonly Lock gate = new();
    private Stopwatch? sinceInterrupt;
    private volatile bool drivesDevice;

    public StopSignals()
    {
        registrations.Add(PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt));
        StopOn(PosixSignal.SIGTERM);
        StopOn(PosixSignal.SIGHUP);
        StopOn(PosixSignal.SIGQUIT);
    }

    public CancellationToken Stopping => stop.Token;

    /// <summary>From now on Ctrl-Z stops the run too, since a suspended process would leave the inputs held.</summary>
    public void GuardDevice()
    {
        drivesDevice = true;
        if (!OperatingSystem.IsWindows())
        {
            StopOn(PosixSignal.SIGTSTP);
        }
    }

    /// <summary>Lets the handlers that wait for the command return.</summary>
    public void Dispose() => finished.TrySetResult();

    private static void SayForced()
    {
        try
        {
            Console.Error.WriteLine("error: on a forced exit the fallback may NOT be written. Check the device.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // There is nowhere left to report it.
        }
    }

    private void StopOn(PosixSignal signal) => registrations.Add(PosixSignalRegistration.Create(signal, Stop));

    private void Stop(PosixSignalContext signal)
    {
        // What is cancelled here is the signal's default action, which ends the process.
        signal.Cancel = true;
        stop.Cancel();

        // Windows ends a process whose console is closing as soon as its handler returns.
        if (OperatingSystem.IsWindows())
        {
            finished.Task.Wait();
        }
    }

    private void Interrupt(PosixSignalContext signal)
    {
        lock (gate)
        {
            signal.Cancel = sinceInterrupt is null || sinceInterrupt.Elapsed < Echo;
            sinceInterrupt ??= Stopwatch.StartNew();
        }

        stop.Cancel();
        if (!signal.Cancel && drivesDevice)
        {
            signal.Cancel = finished.Task.Wait(ForcedExitWait);
            if (!signal.Cancel)
            {
                _ = Task.Run(SayForced).Wait(PrintingWait);
            }
        }
    }
}
