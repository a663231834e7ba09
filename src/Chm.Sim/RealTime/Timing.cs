namespace Chm.Sim.RealTime;

/// <summary>How well a paced run kept time.</summary>
/// <param name="Steps">The number of steps taken after the first sample.</param>
/// <param name="MissedDeadlines">The number of steps that were skipped, or that ended after the next was due.</param>
/// <param name="Lateness">How long after its due time each step began.</param>
/// <param name="Compute">How long each step took.</param>
public sealed record Timing(long Steps, long MissedDeadlines, Percentiles Lateness, Percentiles Compute);
