using System.Collections.Concurrent;

namespace Chm.Sim.RealTime;

/// <summary>The last few entries of a device's log, for a display. Adding one never waits for a reader.</summary>
internal sealed class RecentLog
{
    /// <summary>As many as fit under a page's charts.</summary>
    private const int MostEntries = 20;

    private readonly ConcurrentQueue<Entry> entries = new();

    /// <summary>A copy, with the oldest first.</summary>
    public Entry[] ToArray() => [.. entries];

    public void Add(double time, string message)
    {
        entries.Enqueue(new Entry(time, message));
        if (entries.Count > MostEntries)
        {
            entries.TryDequeue(out _);
        }
    }

    /// <summary>What happened at a time of the run.</summary>
    public sealed record Entry(double Time, string Message);
}
