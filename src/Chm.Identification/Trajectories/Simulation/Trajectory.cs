using Chm.Core.Numerics;
using Chm.Identification.Logs;

namespace Chm.Identification.Trajectories.Simulation;

/// <summary>A model's signals along a segment.</summary>
/// <param name="Segment">The segment.</param>
/// <param name="Signals">For each signal, its value on each of the segment's rows; NaN once the run diverged.</param>
/// <param name="DivergedAt">The time of the first row that the run did not reach.</param>
internal sealed record Trajectory(Segment Segment, double[][] Signals, double? DivergedAt)
{
    /// <param name="run">A run at the segment's first row, or null if it could not begin.</param>
    /// <param name="segment">The segment.</param>
    public static Trajectory Record(Simulator? run, Segment segment)
    {
        double[] Unreached() => [.. Enumerable.Repeat(double.NaN, segment.Rows)];
        double[][] signals = [.. segment.Log.Readings.Select(_ => Unreached())];
        for (int row = segment.From; row < segment.To; row++)
        {
            if (run is null || !run.TryReach(row))
            {
                return new Trajectory(segment, signals, segment.Log.Time[row]);
            }

            for (int signal = 0; signal < signals.Length; signal++)
            {
                signals[signal][row - segment.From] = run.Signals[signal];
            }
        }

        return new Trajectory(segment, signals, null);
    }

    /// <summary>About so many rows of some runs, evenly spread, and at least one of each run.</summary>
    public static IEnumerable<RunRow> Sample(IReadOnlyList<Trajectory> runs, int most)
    {
        long rows = runs.Sum(run => (long)run.Segment.Rows);
        foreach (var run in runs)
        {
            int share = (int)Math.Ceiling((double)most * run.Segment.Rows / rows);
            foreach (int index in Statistics.Spread(run.Segment.Rows, share))
            {
                yield return new RunRow(run, run.Segment.From + index);
            }
        }
    }

    /// <summary>The states of a system on a row of the log.</summary>
    public double[] StateAt(int row, Dynamics system) => [.. system.States.Select((_, state) => At(state, row))];

    /// <summary>A signal's value on a row of the log.</summary>
    public double At(int signal, int row) => Signals[signal][row - Segment.From];

    /// <summary>The rows of the log, within the segment, that have a reading of a signal.</summary>
    public IEnumerable<int> ReadRows(int signal) =>
        Enumerable.Range(Segment.From, Segment.Rows).Where(row => double.IsFinite(Segment.Log.Readings[signal][row]));

    /// <summary>The model less the reading on a row; infinite once the run diverged.</summary>
    public double Error(int signal, int row) =>
        double.IsNaN(At(signal, row)) ? double.PositiveInfinity : At(signal, row) - Segment.Log.Readings[signal][row];

    /// <summary>The error of each reading of a signal, in order of time.</summary>
    public IEnumerable<double> Errors(int signal) => ReadRows(signal).Select(row => Error(signal, row));

    /// <summary>One row of a run's log.</summary>
    public readonly record struct RunRow(Trajectory Run, int Row);
}
