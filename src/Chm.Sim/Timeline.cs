namespace Chm.Sim;

/// <summary>A schedule as a loop walks it: the times of the samples, and the changes still to come.</summary>
internal sealed class Timeline(Schedule schedule, Dynamics system)
{
    private readonly List<Change> changes = schedule.Changes(system);
    private readonly double duration = schedule.Duration, step = schedule.Step;

    // A step of 0.1 is 1 over 10, and 3·1/10 is the 0.3 that users wrote, where 3·0.1 is not.
    private readonly (double Numerator, double Denominator) fraction = Enumerable.Range(0, 13).Select(digits => Math.Pow(10, digits))
        .Select(power => (Numerator: Math.Round(schedule.Step * power), Denominator: power))
        .FirstOrDefault(f => f.Numerator / f.Denominator == schedule.Step, (schedule.Step, 1));

    private int next;

    public long Steps { get; } = schedule.Steps;

    /// <summary>The time of the next change, or else the end of the run.</summary>
    public double NextChange => next < changes.Count && changes[next].At < duration ? changes[next].At : duration;

    /// <summary>Times this close count as the same.</summary>
    public double Slack => 1e-9 * step;

    public double TimeOf(long index) => index >= Steps ? duration : index * fraction.Numerator / fraction.Denominator;

    public void Rewind() => next = 0;

    /// <summary>Adds a change to the run in progress.</summary>
    public void Insert(Change change) => changes.Insert(Math.Max(next, changes.FindLastIndex(other => other.At <= change.At) + 1), change);

    /// <summary>Applies the changes that are due. True if there were any.</summary>
    public bool ApplyUntil(double time, double[] setpoint, double[] coefficients, double[] input)
    {
        int first = next;
        while (next < changes.Count && changes[next].At <= time + Slack)
        {
            changes[next++].Apply(setpoint, coefficients, input);
        }

        return next > first;
    }
}
