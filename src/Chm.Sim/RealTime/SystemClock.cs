using System.Diagnostics;

namespace Chm.Sim.RealTime;

/// <summary>
/// The monotonic system clock. It sleeps until shortly before a deadline and spins for the rest, since sleeps
/// overshoot.
/// </summary>
internal sealed class SystemClock : IClock
{
    private const double ShortestSleepSeconds = 0.001;

    /// <summary>A sleep cannot be cancelled, so none is long.</summary>
    private const int LongestSleepMilliseconds = 50;

    private const int SpinsBetweenLooks = 10;

    /// <summary>The seconds by which a sleep may overshoot. Windows wakes sleepers only 64 times a second.</summary>
    private static readonly double Overshoot = OperatingSystem.IsWindows() ? 0.017 : 0.0006;

    private readonly long origin = Stopwatch.GetTimestamp();

    public double Now => (Stopwatch.GetTimestamp() - origin) / (double)Stopwatch.Frequency;

    public void WaitUntil(double deadline, CancellationToken cancellation)
    {
        double left = deadline - Now;
        while (left > 0 && !cancellation.IsCancellationRequested)
        {
            if (left > Overshoot + ShortestSleepSeconds)
            {
                Thread.Sleep((int)Math.Min(1000 * (left - Overshoot), LongestSleepMilliseconds));
            }
            else
            {
                Thread.SpinWait(SpinsBetweenLooks);
            }

            left = deadline - Now;
        }
    }
}
