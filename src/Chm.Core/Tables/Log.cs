namespace Chm.Core.Tables;

/// <summary>Rows in order of time.</summary>
/// <param name="Source">The file, for messages.</param>
/// <param name="Rows">The rows. Column 0 is the time, which strictly increases.</param>
internal sealed record Log(string Source, Chunk Rows)
{
    public double[] Time => Rows.Columns[0];

    public static string Symbol(TimeUnit unit) => unit switch
    {
        TimeUnit.Second => "s",
        TimeUnit.Minute => "min",
        _ => "h",
    };

    /// <summary>
    /// Reads the time column <c>t</c> and the named columns: one log, or several if the clock goes back and the table's
    /// options split there.
    /// </summary>
    public static List<Log> Read(Table table, IReadOnlyList<string> names, TimeUnit unit)
    {
        int[] columns = table.Require([ColumnMatcher.Time, .. names], synonyms: ColumnMatcher.Time);
        bool isStamped = table.HoldsStamps(columns[0]);
        var rows = isStamped ? LoadStamped(table, columns, unit) : table.Load(columns);
        if (rows.Count == 0)
        {
            throw table.Error(0, "there are no rows. Check that this is the data file.");
        }

        if (!isStamped)
        {
            TimeColumnChecks.NoteOtherUnit(table, rows, table.UnitOf(columns[0]), unit);
            TimeColumnChecks.UndoSwapWithTemperature(table, rows, names);
            TimeColumnChecks.NoteDateNumbers(table, rows);
        }

        var runs = SplitAtClockResets(table, rows, RowsWithATime(table, rows), unit);
        return runs.ConvertAll(run => new Log(table.Source, rows.Take([.. run])));
    }

    /// <summary>Loads columns whose first holds dates or times of day, which become time since the first row.</summary>
    private static Chunk LoadStamped(Table table, int[] columns, TimeUnit unit)
    {
        int secondsPerUnit = (int)unit;
        double[] time = Array.ConvertAll(table.LoadStamps(columns[0]), seconds => seconds / secondsPerUnit);
        var readings = table.Load(columns[1..]);
        return readings with { Columns = [time, .. readings.Columns] };
    }

    /// <summary>The indices of the rows that have a time, sorted by it if the options say so.</summary>
    private static int[] RowsWithATime(Table table, Chunk rows)
    {
        double[] time = rows.Columns[0];
        table.NoteRows("rows-dropped", rows.Lines, row => double.IsNaN(time[row]), "had no time and went unused");
        int[] timed = time.IndicesWhere(double.IsFinite);
        if (timed.Length == 0)
        {
            throw table.Error(0, "no row has a time. Check the time column.");
        }

        return table.Options.ClockBack == ClockBack.Sort ? [.. timed.OrderBy(row => time[row])] : timed;
    }

    /// <summary>Runs of rows in which time strictly increases. Of rows with the same time, the last is kept.</summary>
    private static List<List<int>> SplitAtClockResets(Table table, Chunk rows, int[] order, TimeUnit unit)
    {
        double[] time = rows.Columns[0];
        List<List<int>> runs = [[order[0]]];
        List<int> replaced = [];
        foreach (int row in order.AsSpan(1))
        {
            var run = runs[^1];
            int previous = run[^1];
            if (time[row] > time[previous])
            {
                run.Add(row);
            }
            else if (time[row] == time[previous])
            {
                replaced.Add(previous);
                run[^1] = row;
            }
            else if (table.Options.ClockBack == ClockBack.Split)
            {
                runs.Add([row]);
            }
            else
            {
                throw ClockGoesBack(table, rows.Lines[row], time[previous] - time[row], unit);
            }
        }

        if (replaced.Count > 0)
        {
            const string What = "had the same time as the row after, which was used in its place";
            table.NoteRows("rows-dropped", replaced.Count, rows.Lines[replaced[0]], What);
        }

        return runs;
    }

    private static InputException ClockGoesBack(Table table, long line, double amount, TimeUnit unit) => table.Error(
        line,
        $"the clock goes back here, by {Text.Number(amount)} {Symbol(unit)}. "
            + "Set 'clock_back' to split, to start a new episode, or to sort, to put the rows in order of time.");
}
