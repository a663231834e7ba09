namespace Chm.Sim.Metrics;

/// <summary>The end of a run, after its last event, ramp and row of the profile, in which a loop can settle.</summary>
/// <param name="Start">When it begins.</param>
/// <param name="End">When the run ends.</param>
/// <param name="Noise">The largest deviation of any reading, in half-ranges, which still stirs the loop.</param>
internal readonly record struct QuietStretch(double Start, double End, double Noise)
{
    // A stretch that is less than this share of the run shows a transient, and not whether it would end.
    private const double LeastShare = 0.2;

    public bool IsLongEnough => End - Start > LeastShare * End;

    public double Middle { get; } = (Start + End) / 2;

    /// <summary>When its last quarter begins.</summary>
    public double LastQuarter { get; } = (Start + (3 * End)) / 4;

    public static QuietStretch Of(Schedule schedule, Dynamics plant)
    {
        var ends = schedule.Events.Where(change => change.At <= schedule.Duration).Select(met => met.At + met.Over);
        double profileEnd = schedule.ProfileRows?.Times[^1] ?? 0;
        double noise = plant.Signals.Max(signal => schedule.Noise.GetValueOrDefault(signal.Name) / signal.HalfRange);
        return new QuietStretch(ends.Append(profileEnd).Max(), schedule.Duration, noise);
    }
}
