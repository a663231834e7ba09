namespace Chm.Identification.Logs;

/// <summary>Consecutive rows of a log that are simulated in one run, from one starting state.</summary>
/// <param name="Log">The log.</param>
/// <param name="From">The first row.</param>
/// <param name="To">The row after the last.</param>
internal sealed record Segment(LoggedRun Log, int From, int To)
{
    public int Rows => To - From;

    /// <summary>Whether the states' <c>initial</c> rules apply at its first row.</summary>
    public bool BeginsEpisode => From == 0 && Log.BeginsEpisode;

    public double Duration => Log.Time[To - 1] - Log.Time[From];

    public static Segment Whole(LoggedRun log) => new(log, 0, log.Rows);

    public bool Holds(int row) => row >= From && row < To;

    public long CountReadings() => Log.Readings.Sum(signal => (long)signal.Take(From..To).Count(double.IsFinite));

    /// <summary>Cuts it into parts of about equal length that hold at most so many rows with a reading.</summary>
    public IEnumerable<Segment> Cut(int readRows)
    {
        int[] read = [.. Enumerable.Range(From, Rows).Where(HasReading)];
        int parts = Math.Max(1, (read.Length + readRows - 1) / readRows);
        for (int part = 0; part < parts; part++)
        {
            int from = part == 0 ? From : read[(long)part * read.Length / parts];
            int to = part + 1 == parts ? To : read[(long)(part + 1) * read.Length / parts];
            yield return new Segment(Log, from, to);
        }
    }

    /// <summary>Cuts it into parts that last about so long, but hold at least so many rows with a reading.</summary>
    public IEnumerable<Segment> Cut(double duration, int fewestReadRows)
    {
        double share = Math.Min(1, duration / Duration);
        int readRows = Enumerable.Range(From, Rows).Count(HasReading);
        return Cut(Math.Max(fewestReadRows, (int)Math.Ceiling(share * readRows)));
    }

    private bool HasReading(int row) => Array.Exists(Log.Readings, signal => double.IsFinite(signal[row]));
}
