using Chm.Identification.Logs;

namespace Chm.Identification.Trajectories.Simulation;

/// <summary>
/// Finds a model's runs by log and row. A log keeps its array of lines when readings are taken out of it, so that
/// array tells which log is meant.
/// </summary>
/// <param name="runs">The runs. Those along one log are in order of time, and need not cover it.</param>
internal sealed class RunIndex(IEnumerable<Trajectory> runs)
{
    private readonly Dictionary<long[], Trajectory[]> byLog =
        runs.GroupBy(run => run.Segment.Log.Lines).ToDictionary(along => along.Key, along => along.ToArray());

    /// <summary>The run that passes a row of a log, if one does.</summary>
    public Trajectory? Through(LoggedRun log, int row)
    {
        var along = Along(log);
        int found = along.AsSpan().BinarySearch(new SoughtRow(row));
        return found < 0 ? null : along[found];
    }

    /// <summary>A signal on each row of a log; NaN where no run got to.</summary>
    public double[] Signal(LoggedRun log, int signal)
    {
        double[] values = [.. Enumerable.Repeat(double.NaN, log.Rows)];
        foreach (var run in Along(log))
        {
            run.Signals[signal].CopyTo(values, run.Segment.From);
        }

        return values;
    }

    private Trajectory[] Along(LoggedRun log) => byLog.GetValueOrDefault(log.Lines, []);

    private readonly record struct SoughtRow(int Row) : IComparable<Trajectory>
    {
        public int CompareTo(Trajectory? run) => run!.Segment.Holds(Row) ? 0 : Row.CompareTo(run.Segment.From);
    }
}
