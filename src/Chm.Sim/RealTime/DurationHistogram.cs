namespace Chm.Sim.RealTime;

/// <summary>Counts durations in bins 2% wide, so memory stays flat however long a run lasts.</summary>
internal sealed class DurationHistogram
{
    /// <summary>Bin 0 holds all up to this many seconds, and bin b ends at Shortest·exp(b / BinsPerE).</summary>
    private const double Shortest = 1e-8;

    private const double BinsPerE = 50;

    /// <summary>The last bin begins at about a day, and holds all that is longer.</summary>
    private const int LastBin = 1499;

    private readonly long[] bins = new long[LastBin + 1];
    private long count;
    private double longest;

    public Percentiles Milliseconds => new(1000 * Quantile(0.5), 1000 * Quantile(0.99), 1000 * longest);

    public void Add(double seconds)
    {
        bins[BinOf(seconds)]++;
        count++;
        longest = Math.Max(longest, seconds);
    }

    private static int BinOf(double seconds) =>
        seconds > Shortest ? Math.Min(LastBin, 1 + (int)(BinsPerE * Math.Log(seconds / Shortest))) : 0;

    private static double MiddleOf(int bin) => bin == 0 ? 0 : Shortest * Math.Exp((bin - 0.5) / BinsPerE);

    private double Quantile(double level)
    {
        int bin = 0;
        long counted = bins[0];
        while (counted < level * count && bin < LastBin)
        {
            bin++;
            counted += bins[bin];
        }

        return Math.Min(longest, MiddleOf(bin));
    }
}
