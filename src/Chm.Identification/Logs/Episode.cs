using Chm.Core.Tables;

namespace Chm.Identification.Logs;

/// <summary>One log, in order of time, with the stretches of it that have no gap.</summary>
internal sealed class Episode
{
    /// <summary>A shorter stretch cannot hold the narrowest window of a fit.</summary>
    private const int FewestIntervalsInStretch = 2;

    private Episode(Table table, Log log, Dynamics system, double? maxGap)
    {
        // The log's columns are the time, the states and the inputs.
        int firstInput = 1 + system.StateCount;
        double[][] inputReadings = log.Rows.Columns[firstInput..];

        Source = log.Source;
        Time = log.Time;
        Lines = log.Rows.Lines;
        Step = Gaps.UsualStep(Time);
        States = log.Rows.Columns[1..firstInput];
        Bridged = Array.ConvertAll(States, readings => Gaps.Bridge(Time, readings, maxGap));
        Inputs = Array.ConvertAll(inputReadings, Gaps.Hold);
        Stretches = FindStretches(inputReadings, maxGap ?? Gaps.LongestBridged(Step));

        NoteMissingReadings(table, inputReadings);
        RequireInputs(table, system);
    }

    public string Source { get; }

    public double[] Time { get; }

    /// <summary>Each row's line in its file.</summary>
    public long[] Lines { get; }

    /// <summary>The median spacing of the rows.</summary>
    public double Step { get; }

    /// <summary>The readings of each state, with NaN where there is none.</summary>
    public double[][] States { get; }

    /// <summary>The same with short holes interpolated.</summary>
    public double[][] Bridged { get; }

    /// <summary>Each input, held until the next row and through missing readings.</summary>
    public double[][] Inputs { get; }

    public IReadOnlyList<Stretch> Stretches { get; }

    public int RowCount => Time.Length;

    /// <summary>The episodes of one table.</summary>
    public static List<Episode> Read(Table table, Dynamics system, TimeUnit unit, double? maxGap = null)
    {
        var logs = Log.Read(table, [.. system.States.Names(), .. system.Inputs.Names()], unit);
        return [.. logs.Select(log => new Episode(table, log, system, maxGap))];
    }

    /// <summary>Whether every state was read at a row, or could be interpolated.</summary>
    public bool IsKnown(int row) => AllFiniteAt(Bridged, row);

    /// <summary>Whether an input differs from what it was on the row before.</summary>
    public bool InputChangesAt(int row)
    {
        foreach (double[] input in Inputs)
        {
            if (input[row] != input[row - 1])
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Tells the table's reader where a fit has to break the log, and what it cannot use.</summary>
    public void NoteGaps(Table table)
    {
        var resumptions = Stretches.Skip(1).Select(stretch => stretch.From).ToHashSet();
        table.NoteRows(
            "log-gap",
            Lines,
            resumptions.Contains,
            "came after a gap, which no window of the fit crosses. 'max_gap' sets how long a gap is");

        bool[] used = new bool[RowCount];
        foreach (var stretch in Stretches)
        {
            Array.Fill(used, true, stretch.From, stretch.Intervals + 1);
        }

        table.NoteRows(
            "rows-dropped",
            Lines,
            row => !used[row],
            "lay in a gap, or between gaps too close together, and went unused");
    }

    private static bool AllFiniteAt(double[][] signals, int row)
    {
        foreach (double[] signal in signals)
        {
            if (!double.IsFinite(signal[row]))
            {
                return false;
            }
        }

        return true;
    }

    private static bool AnyMissingAt(double[][] signals, int row) => signals.Any(signal => double.IsNaN(signal[row]));

    private List<Stretch> FindStretches(double[][] inputReadings, double longestStep)
    {
        var stretches = new List<Stretch>();
        int from = 0;
        for (int row = 0; row < RowCount; row++)
        {
            if (ContinuesAfter(row))
            {
                continue;
            }

            if (row - from >= FewestIntervalsInStretch)
            {
                stretches.Add(new Stretch(this, from, row));
            }

            from = row + 1;
        }

        return stretches;

        bool ContinuesAfter(int row) =>
            row + 1 < RowCount
            && Time[row + 1] - Time[row] <= longestStep
            && IsKnown(row)
            && IsKnown(row + 1)
            && AllFiniteAt(inputReadings, row);
    }

    private void NoteMissingReadings(Table table, double[][] inputReadings)
    {
        table.NoteRows(
            "readings-bridged",
            Lines,
            row => AnyMissingAt(States, row) && IsKnown(row),
            "lacked a state's reading, which was interpolated from its neighbours");

        // The last row's input acts on nothing, so it is not missed.
        table.NoteRows(
            "input-missing",
            Lines,
            row => row + 1 < RowCount && AnyMissingAt(inputReadings, row),
            "lacked an input's reading. No window of the fit crosses there, and free runs hold the last value");
    }

    private void RequireInputs(Table table, Dynamics system)
    {
        foreach (var (held, input) in Inputs.Zip(system.Inputs))
        {
            if (Array.TrueForAll(held, double.IsNaN))
            {
                throw table.Error(
                    Lines[0],
                    $"the input {input.Name} has no readings from this row on. "
                    + "Check its column and the 'missing' values.");
            }
        }
    }
}
