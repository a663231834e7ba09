namespace Chm.Sim.RealTime;

/// <summary>The median, 99th percentile and maximum of a duration, in milliseconds. The percentiles are exact to 1%.</summary>
/// <param name="P50">The median.</param>
/// <param name="P99">The 99th percentile.</param>
/// <param name="Max">The maximum.</param>
public readonly record struct Percentiles(double P50, double P99, double Max);

/// <summary>How well a paced run kept time.</summary>
/// <param name="Steps">The number of steps taken after the first sample.</param>
/// <param name="MissedDeadlines">The number of steps that were skipped, or that ended after the next was due.</param>
/// <param name="Lateness">How long after its due time each step began.</param>
/// <param name="Compute">How long each step took.</param>
public sealed record Timing(long Steps, long MissedDeadlines, Percentiles Lateness, Percentiles Compute);

/// <summary>Counts durations in bins 2% wide, so memory stays flat however long a run lasts.</summary>
internal sealed class DurationHistogram
{
    private const double Least = 1e-8, BinsPerE = 50;

    private readonly long[] bins = new long[1500];
    private long count;
    private double max;

    public Percentiles Percentiles => new(Quantile(0.5), Quantile(0.99), 1000 * max);

    public void Add(double seconds)
    {
        bins[seconds > Least ? Math.Min(bins.Length - 1, 1 + (int)(BinsPerE * Math.Log(seconds / Least))) : 0]++;
        (count, max) = (count + 1, Math.Max(max, seconds));
    }

    private double Quantile(double level)
    {
        int bin = 0;
        for (long below = bins[0]; below < level * count && bin < bins.Length - 1; below += bins[++bin])
        {
        }

        return bin == 0 ? 0 : 1000 * Math.Min(max, Least * Math.Exp((bin - 0.5) / BinsPerE));
    }
}
