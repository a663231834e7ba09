namespace Chm.Sim.RealTime;

/// <summary>
/// The median, 99th percentile and maximum of a duration, in milliseconds. The percentiles are exact to 1%.
/// </summary>
/// <param name="P50">The median.</param>
/// <param name="P99">The 99th percentile.</param>
/// <param name="Max">The maximum.</param>
public readonly record struct Percentiles(double P50, double P99, double Max);
