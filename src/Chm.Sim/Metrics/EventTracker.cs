namespace Chm.Sim.Metrics;

/// <summary>Cuts a run's samples at its events. Events between the same two samples count as the last one.</summary>
internal sealed class EventTracker(Dynamics system)
{
    private readonly List<EventWindow> windows = [];
    private readonly Sample previous = new(system);
    private bool hasPrevious;

    public IReadOnlyList<EventWindow> Windows => windows;

    /// <param name="sample">The next sample.</param>
    /// <param name="isSettled">Whether all its signals are near their targets.</param>
    public void Add(Sample sample, bool isSettled)
    {
        var current = windows.Count > 0 ? windows[^1] : null;
        if (!double.IsNaN(sample.EventTime) && sample.EventTime != current?.At)
        {
            current?.Close(sample);
            current = new EventWindow(system, current?.Last ?? (hasPrevious ? previous : null), sample);
            windows.Add(current);
        }

        if (current is not null)
        {
            current.Add(sample, isSettled);
            return;
        }

        previous.CopyFrom(sample);
        hasPrevious = true;
    }

    /// <summary>Drops the window in which the run diverged, whose figures would flatter it.</summary>
    public void DropUnfinished()
    {
        if (windows.Count > 0)
        {
            windows.RemoveAt(windows.Count - 1);
        }
    }
}
