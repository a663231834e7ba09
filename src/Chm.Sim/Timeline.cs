namespace Chm.Sim;

/// <summary>A schedule as a loop walks it: the times of the samples, and the changes still to come.</summary>
internal sealed class Timeline(Schedule schedule, Dynamics system)
{
    /// <summary>Times that differ by this fraction of a step differ by rounding alone.</summary>
    private const double RelativeSlack = 1e-9;

    /// <summary>A step with more decimals than this was computed, not written.</summary>
    private const int MostDecimals = 12;

    private readonly List<Change> changes = schedule.Changes(system);
    private readonly double duration = schedule.Duration;
    private readonly Fraction step = AsWritten(schedule.Step);

    /// <summary>The index of the first change that has not been applied.</summary>
    private int next;

    public long Steps { get; } = schedule.Steps;

    /// <summary>Times this close count as the same.</summary>
    public double Slack { get; } = RelativeSlack * schedule.Step;

    /// <summary>The time of the next change, or else the end of the run.</summary>
    public double NextChange => next < changes.Count && changes[next].At < duration ? changes[next].At : duration;

    public double TimeOf(long index) => index >= Steps ? duration : index * step.Numerator / step.Denominator;

    public void Rewind() => next = 0;

    /// <summary>Adds a change to the run in progress, after those of the same time.</summary>
    public void Insert(Change change)
    {
        int inOrder = changes.FindLastIndex(other => other.At <= change.At) + 1;
        changes.Insert(Math.Max(next, inOrder), change);
    }

    /// <summary>Applies the changes that are due. True if there were any.</summary>
    public bool ApplyUntil(double time, Setting setting)
    {
        int first = next;
        while (next < changes.Count && changes[next].At <= time + Slack)
        {
            changes[next].Apply(setting);
            next++;
        }

        return next > first;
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
