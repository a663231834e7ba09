namespace Chm.Sim.Metrics;

/// <summary>One run, from an event until the next or the end.</summary>
internal sealed class EventWindow
{
    private readonly Dynamics system;

    private double? settledSince;

    /// <param name="system">The system that the samples describe.</param>
    /// <param name="before">The last sample before the event; null if the run begins with it.</param>
    /// <param name="first">The first sample at or after the event, which is still to be added.</param>
    public EventWindow(Dynamics system, Sample? before, Sample first)
    {
        this.system = system;
        Last = (before ?? first).Copy();
        At = first.EventTime;
        InputTravel = new double[system.InputCount];
        Responses = [.. system.Signals.Select(ResponseOf)];
        for (int s = 0; s < Responses.Length; s++)
        {
            Responses[s].Integrate(At, ValueAtEvent(s, first), first.Targets[s]);
        }

        SignalResponse ResponseOf(Variable signal, int s) =>
            new(signal, Last.SignalValues[s], before?.Targets[s] ?? double.NaN);
    }

    public double At { get; }

    /// <summary>The sample before the next one to be added.</summary>
    public Sample Last { get; }

    /// <summary>For each signal.</summary>
    public SignalResponse[] Responses { get; }

    /// <summary>For each input, the sum of the sizes of its moves; zero for a disturbance.</summary>
    public double[] InputTravel { get; }

    /// <summary>The time from the event until the signals stayed near their targets; null if they did not.</summary>
    public double? SettlingTime => settledSince is { } time ? Math.Max(0, time - At) : null;

    /// <summary>What kept the controller's model from the setpoint at the last sample, if anything did.</summary>
    public string? SetpointBlockedBy => Last.Status.SetpointBlockedBy;

    /// <param name="sample">The next sample.</param>
    /// <param name="isSettled">Whether all its signals are near their targets.</param>
    public void Add(Sample sample, bool isSettled)
    {
        for (int s = 0; s < Responses.Length; s++)
        {
            Responses[s].Add(sample.Time, sample.SignalValues[s], sample.Targets[s]);
        }

        foreach (int k in system.Manipulated)
        {
            double move = Math.Abs(sample.InputValues[k] - Last.InputValues[k]);
            InputTravel[k] += double.IsNaN(move) ? 0 : move;
        }

        // Signals that are near their targets at the first sample were so at the event.
        bool isFirst = Last.EventTime != At;
        settledSince = isSettled ? settledSince ?? (isFirst ? At : sample.Time) : null;
        Last.CopyFrom(sample);
    }

    /// <summary>Ends at the next event, given the first sample at or after it.</summary>
    public void Close(Sample next)
    {
        for (int s = 0; s < Responses.Length; s++)
        {
            Responses[s].Integrate(next.EventTime, ValueAtEvent(s, next), Last.Targets[s]);
        }
    }

    /// <summary>A signal at the event that comes before a sample, on the line from the last sample to it.</summary>
    private double ValueAtEvent(int signal, Sample next)
    {
        double interval = next.Time - Last.Time;
        double share = interval > 0 ? (next.EventTime - Last.Time) / interval : 0;
        return double.Lerp(Last.SignalValues[signal], next.SignalValues[signal], share);
    }
}
