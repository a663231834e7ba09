namespace Chm.Sim.Metrics;

/// <summary>The end of a run, after its last event, ramp and row of the profile, in which a loop can settle.</summary>
internal readonly record struct QuietStretch(double Start, double End)
{
    // A stretch that is less than this share of the run shows a transient, and not whether it would end.
    private const double LeastShare = 0.2;

    public bool IsLongEnough => End - Start > LeastShare * End;

    public double Middle { get; } = (Start + End) / 2;

    /// <summary>When its last quarter begins.</summary>
    public double LastQuarter { get; } = (Start + (3 * End)) / 4;

    public static QuietStretch Of(Schedule schedule)
    {
        var ends = schedule.Events.Where(change => change.At <= schedule.Duration).Select(met => met.At + met.Over);
        double profileEnd = schedule.ProfileRows?.Times[^1] ?? 0;
        return new QuietStretch(ends.Append(profileEnd).Max(), schedule.Duration);
    }
}
