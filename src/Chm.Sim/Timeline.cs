namespace Chm.Sim;

/// <summary>A schedule as a loop walks it: the times of the samples, and the changes still to come.</summary>
internal sealed class Timeline(Schedule schedule, Dynamics system)
{
    /// <summary>A step with more decimals than this was computed, not written.</summary>
    private const int MostDecimals = 12;

    private readonly List<Change> changes = schedule.Changes(system);
    private readonly double[] profileTimes = schedule.ProfileRows?.Times ?? [];
    private readonly double duration = schedule.Duration;
    private readonly Fraction step = AsWritten(schedule.Step);

    /// <summary>The index of the first change that has not been applied.</summary>
    private int next;

    /// <summary>The index of the first row of the profile that has not been reached.</summary>
    private int nextRow;

    public long Steps { get; } = schedule.Steps;

    /// <summary>Times this close count as the same.</summary>
    public double Slack { get; } = schedule.Slack;

    /// <summary>The time of the next change or row of the profile, or else the end of the run.</summary>
    public double NextChange
    {
        get
        {
            double change = next < changes.Count && changes[next].At < duration ? changes[next].At : duration;
            return nextRow < profileTimes.Length && profileTimes[nextRow] < change ? profileTimes[nextRow] : change;
        }
    }

    public double TimeOf(long index) => index >= Steps ? duration : index * step.Numerator / step.Denominator;

    public void Rewind()
    {
        next = 0;
        nextRow = 0;
    }

    /// <summary>Adds a change to the run in progress, after those of the same time.</summary>
    public void Insert(Change change)
    {
        int inOrder = changes.FindLastIndex(other => other.At <= change.At) + 1;
        changes.Insert(Math.Max(next, inOrder), change);
    }

    /// <summary>Applies the changes that are due, and moves the setting on. True if it has changed.</summary>
    public bool ApplyUntil(double time, Setting setting)
    {
        int first = next;
        while (next < changes.Count && changes[next].At <= time + Slack)
        {
            changes[next].Apply(setting);
            next++;
        }

        while (nextRow < profileTimes.Length && profileTimes[nextRow] <= time + Slack)
        {
            nextRow++;
        }

        return setting.MoveTo(time) || next > first;
    }

    // A step of 0.1 is 1 over 10, and 3·1/10 is the 0.3 that users wrote, where 3·0.1 is not.
    private static Fraction AsWritten(double step)
    {
        for (int decimals = 0; decimals <= MostDecimals; decimals++)
        {
            double denominator = Math.Pow(10, decimals);
            double numerator = Math.Round(step * denominator);
            if (numerator / denominator == step)
            {
                return new Fraction(numerator, denominator);
            }
        }

        return new Fraction(step, 1);
    }

    /// <summary>A number whose division is put off, so that its multiples are rounded only once.</summary>
    private readonly record struct Fraction(double Numerator, double Denominator);
}
