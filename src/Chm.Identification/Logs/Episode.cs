using Chm.Core.Numerics;
using Chm.Core.Tables;

namespace Chm.Identification.Logs;

/// <summary>One log, in order of time, with the stretches of it that have no gap.</summary>
internal sealed class Episode
{
    private const double GapInSteps = 5.5;

    private Episode(Table table, Log log, Dynamics system, double? maxGap)
    {
        int n = system.StateCount, rows = log.Rows.Count;
        (Source, Time, Lines, States) = (log.Source, log.Time, log.Rows.Lines, log.Rows.Columns[1..(n + 1)]);
        Step = Spacing(Time);
        Bridged = [.. States.Select(state => Bridge(state, maxGap))];
        Inputs = [.. log.Rows.Columns[(n + 1)..].Select(input => input.ToArray())];
        bool[] usable = [.. Enumerable.Range(0, rows).Select(i => i + 1 < rows && Time[i + 1] - Time[i] <= (maxGap ?? (GapInSteps * Step)) && IsKnown(i) && IsKnown(i + 1) && Array.TrueForAll(Inputs, u => double.IsFinite(u[i])))];
        for (int from = 0, to; from < rows; from = to + 1)
        {
            to = Array.IndexOf(usable, false, from);
            if (to - from >= 2)
            {
                Stretches.Add((from, to));
            }
        }

        table.NoteRows("readings-bridged", Lines, r => States.Any(x => double.IsNaN(x[r])) && IsKnown(r), "lacked a state's reading, which was interpolated from its neighbours");
        table.NoteRows("input-missing", Lines, r => r + 1 < rows && Inputs.Any(u => double.IsNaN(u[r])), "lacked an input's reading. No window of the fit crosses there, and free runs hold the last value");
        foreach (var (input, variable) in Inputs.Zip(system.Inputs))
        {
            double held = input.FirstOrDefault(double.IsFinite, double.NaN);
            for (int r = 0; r < rows; r++)
            {
                input[r] = held = double.IsNaN(input[r]) ? held : input[r];
            }

            if (double.IsNaN(held))
            {
                throw table.Error(Lines[0], $"the input {variable.Name} has no readings from this row on. Check its column and the 'missing' values.");
            }
        }
    }

    public string Source { get; }

    public double[] Time { get; }

    public long[] Lines { get; }

    /// <summary>The median spacing of the rows.</summary>
    public double Step { get; }

    /// <summary>The readings of each state, with NaN where there is none.</summary>
    public double[][] States { get; }

    /// <summary>The same with short holes interpolated.</summary>
    public double[][] Bridged { get; }

    /// <summary>Each input, held until the next row and through missing readings.</summary>
    public double[][] Inputs { get; }

    /// <summary>The first and last row of each stretch over which the states and inputs are known throughout.</summary>
    public List<(int From, int To)> Stretches { get; } = [];

    public static List<Episode> Read(Table table, Dynamics system, TimeUnit unit, double? maxGap = null) =>
        [.. Log.Read(table, [.. system.States.Names(), .. system.Inputs.Names()], unit).Select(log => new Episode(table, log, system, maxGap))];

    public bool IsKnown(int row) => Array.TrueForAll(Bridged, state => double.IsFinite(state[row]));

    /// <summary>Tells the table's reader where a fit has to break the log, and what it cannot use.</summary>
    public void NoteGaps(Table table)
    {
        bool[] used = new bool[Time.Length];
        Stretches.ForEach(stretch => used.AsSpan(stretch.From..(stretch.To + 1)).Fill(true));
        var resumptions = Stretches.Skip(1).Select(stretch => stretch.From).ToHashSet();
        table.NoteRows("log-gap", Lines, resumptions.Contains, "came after a gap, which no window of the fit crosses. 'max_gap' sets how long a gap is");
        table.NoteRows("rows-dropped", Lines, r => !used[r], "lay in a gap, or between gaps too close together, and went unused");
    }

    private static double Spacing(double[] time) => Statistics.Median(time.Skip(1).Zip(time, (later, earlier) => later - earlier));

    private double[] Bridge(double[] readings, double? maxGap)
    {
        if (VectorMath.AllFinite(readings))
        {
            return readings;
        }

        int[] known = readings.IndicesWhere(double.IsFinite);
        double longest = maxGap ?? (GapInSteps * Spacing([.. known.Select(r => Time[r])]));
        double[] bridged = [.. readings];
        foreach (var (from, to) in known.Zip(known.Skip(1)).Where(hole => Time[hole.Second] - Time[hole.First] <= longest))
        {
            for (int r = from + 1; r < to; r++)
            {
                bridged[r] = double.Lerp(readings[from], readings[to], (Time[r] - Time[from]) / (Time[to] - Time[from]));
            }
        }

        return bridged;
    }
}
