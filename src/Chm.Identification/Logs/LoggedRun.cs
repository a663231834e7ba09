using Chm.Core.Delays;

namespace Chm.Identification.Logs;

/// <summary>
/// An unbroken run of a log, as it was recorded: the inputs are known throughout, and no reading is interpolated.
/// </summary>
/// <param name="Source">The file.</param>
/// <param name="Episode">Which log it is part of, counted over all the tables.</param>
/// <param name="Time">The time of each row, as the log gives it.</param>
/// <param name="Lines">The file's line of each row.</param>
/// <param name="Readings">The signals' readings.</param>
/// <param name="Inputs">For each input, its value on each row.</param>
internal sealed record LoggedRun(
    string Source,
    int Episode,
    double[] Time,
    long[] Lines,
    double[][] Readings,
    double[][] Inputs)
{
    // Known in advance, so that asking about a hidden state never scans the log.
    private readonly bool[] isRead = WhichAreRead(Readings);

    /// <summary>For each signal, states first, its reading on each row, or NaN where there is none.</summary>
    public double[][] Readings
    {
        get;
        init
        {
            field = value;
            isRead = WhichAreRead(value);
        }
    } = Readings;

    /// <summary>False after a gap, where what is known of a log's start no longer holds.</summary>
    public required bool BeginsEpisode { get; init; }

    /// <summary>Each input's course, over the time since the first row.</summary>
    public required DelayLine[] Histories { get; init; }

    /// <summary>The median spacing of the rows.</summary>
    public required double Step { get; init; }

    public int Rows => Time.Length;

    public double Duration => Elapsed(Rows - 1);

    /// <summary>The time since the first row, which keeps its precision where the clock's numbers are large.</summary>
    public double Elapsed(int row) => Time[row] - Time[0];

    /// <summary>Whether a signal has any reading.</summary>
    public bool Reads(int signal) => isRead[signal];

    /// <summary>Whether an input ever changes.</summary>
    public bool Moves(int input) => Inputs[input].AsSpan().ContainsAnyExcept(Inputs[input][0]);

    /// <summary>The rows that have a reading of a signal.</summary>
    public int[] ReadRows(int signal) => Readings[signal].IndicesWhere(double.IsFinite);

    /// <summary>The first row from the given one on that has a reading of the signal.</summary>
    public int? NextReading(int signal, int row)
    {
        int found = isRead[signal] && row < Rows ? Array.FindIndex(Readings[signal], row, double.IsFinite) : -1;
        return found < 0 ? null : found;
    }

    /// <summary>The same run without some readings.</summary>
    public LoggedRun Without(int signal, IEnumerable<int> rows)
    {
        double[][] readings = [.. Readings];
        readings[signal] = [.. Readings[signal]];
        foreach (int row in rows)
        {
            readings[signal][row] = double.NaN;
        }

        return this with { Readings = readings };
    }

    /// <summary>The same run with no readings after its first rows.</summary>
    public LoggedRun WithReadingsUpTo(int rows)
    {
        double[] Blank(double[] signal) => [.. signal.Select((value, row) => row < rows ? value : double.NaN)];
        return this with { Readings = [.. Readings.Select(Blank)] };
    }

    private static bool[] WhichAreRead(double[][] readings) =>
        Array.ConvertAll(readings, signal => signal.Any(double.IsFinite));
}
