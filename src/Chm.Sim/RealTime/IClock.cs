using System.Diagnostics;

namespace Chm.Sim.RealTime;

/// <summary>The time that paces a run. A test injects one that it moves itself.</summary>
public interface IClock
{
    /// <summary>Seconds since some fixed moment. It never goes back.</summary>
    double Now { get; }

    /// <summary>Returns at the deadline, or sooner if cancelled.</summary>
    /// <param name="deadline">A value of <see cref="Now"/>.</param>
    /// <param name="cancellation">Ends the wait.</param>
    void WaitUntil(double deadline, CancellationToken cancellation);
}

/// <summary>The monotonic system clock. It sleeps until shortly before a deadline and spins for the rest, since sleeps overshoot.</summary>
internal sealed class SystemClock : IClock
{
    private static readonly double Margin = OperatingSystem.IsWindows() ? 0.017 : 0.0006;

    private readonly long origin = Stopwatch.GetTimestamp();

    public double Now => (Stopwatch.GetTimestamp() - origin) / (double)Stopwatch.Frequency;

    public void WaitUntil(double deadline, CancellationToken cancellation)
    {
        for (double left; (left = deadline - Now) > 0 && !cancellation.IsCancellationRequested;)
        {
            if (left > Margin + 0.001)
            {
                Thread.Sleep((int)Math.Min(1000 * (left - Margin), 50));
            }
            else
            {
                Thread.SpinWait(10);
            }
        }
    }
}
