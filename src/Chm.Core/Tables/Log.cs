namespace Chm.Core.Tables;

/// <summary>The unit of time of the equations.</summary>
public enum TimeUnit
{
    /// <summary>Seconds.</summary>
    Second = 1,

    /// <summary>Minutes.</summary>
    Minute = 60,

    /// <summary>Hours.</summary>
    Hour = 3600,
}

/// <summary>Rows in order of time. Column 0 of <paramref name="Rows"/> is the time, which strictly increases.</summary>
internal sealed record Log(string Source, Chunk Rows)
{
    public double[] Time => Rows.Columns[0];

    public static string Symbol(TimeUnit unit) => unit switch { TimeUnit.Second => "s", TimeUnit.Minute => "min", _ => "h" };

    /// <summary>Reads the time column <c>t</c> and the named columns: one log, or several if the clock goes back and the table's options split there.</summary>
    public static List<Log> Read(Table table, IReadOnlyList<string> names, TimeUnit unit)
    {
        int[] columns = table.Require(["t", .. names], "t");
        double[]? seconds = table.Stamps(columns[0]);
        var rows = table.Load(seconds is null ? columns : columns[1..]);
        if (rows.Count == 0)
        {
            throw table.Error(0, "there are no rows. Check that this is the data file.");
        }

        if (seconds is not null)
        {
            rows = rows with { Columns = [Array.ConvertAll(seconds, s => s / (int)unit), .. rows.Columns] };
        }
        else if (SecondsIn(table.UnitOf(columns[0])) is { } stated && stated != (int)unit)
        {
            table.NoteRows("time-unit", 1, rows.Lines[0], $"and those after it have times in {Text.Quote(table.UnitOf(columns[0]))} by the header, but were read in {Symbol(unit)}, the 'time_unit'. Make the two agree");
        }

        if (seconds is null)
        {
            Inspect(table, rows, names.ToList().IndexOf("T") + 1);
        }

        double[] time = rows.Columns[0];
        int[] order = time.IndicesWhere(double.IsFinite);
        if (order.Length < rows.Count)
        {
            table.NoteRows("rows-dropped", rows.Count - order.Length, rows.Lines[Array.FindIndex(time, double.IsNaN)], "had no time and went unused");
        }

        var (episodes, repeated) = (new List<List<int>> { new() }, new List<int>());
        foreach (int row in table.Options.ClockBack == ClockBack.Sort ? order.OrderBy(r => time[r]) : order.AsEnumerable())
        {
            var episode = episodes[^1];
            if (episode.Count > 0 && time[row] == time[episode[^1]])
            {
                repeated.Add(episode[^1]);
                episode.RemoveAt(episode.Count - 1);
            }
            else if (episode.Count > 0 && time[row] < time[episode[^1]])
            {
                episodes.Add(table.Options.ClockBack == ClockBack.Split ? episode = [] : throw table.Error(
                    rows.Lines[row],
                    $"the clock goes back here, by {Text.Number(time[episode[^1]] - time[row])} {Symbol(unit)}. Set 'clock_back' to split, to start a new episode, or to sort, to put the rows in order of time."));
            }

            episode.Add(row);
        }

        table.NoteRows("rows-dropped", repeated.Count, rows.Lines[repeated.FirstOrDefault()], "had the same time as the row after, which was used in its place");
        return order.Length == 0 ? throw table.Error(0, "no row has a time. Check the time column.") : [.. episodes.Select(episode => new Log(table.Source, rows.Take([.. episode])))];
    }

    // Two ways in which a column of numbers is not the time that it seems to be.
    private static void Inspect(Table table, Chunk rows, int temperature)
    {
        double[][] columns = rows.Columns;
        if (temperature > 0 && !table.Options.Columns.ContainsKey("t") && rows.Count > 5 && Rising(columns[0]) < 0.9 && Rising(columns[temperature]) == 1)
        {
            (columns[0], columns[temperature]) = (columns[temperature], columns[0]);
            table.NoteRows("columns-swapped", rows.Count, rows.Lines[0], "have a column T that always rises and a column t that does not, so T was read as the time and t as T");
        }

        double step = Numerics.Statistics.Median(columns[0].Take(1000).Skip(1).Zip(columns[0], (later, earlier) => later - earlier));
        if (columns[0][0] is > 32_874 and < 73_051 && step is > 1e-5 and < 0.5 && IsWhole(86_400 * step) && !IsWhole(1000 * step))
        {
            table.NoteRows("time-unit", rows.Count, rows.Lines[0], "have times that look like a spreadsheet's date numbers, which count days, but were read in the 'time_unit'. Format the column as date and time, and save it again");
        }

        static double Rising(double[] values) => values.Skip(1).Zip(values).Average(pair => pair.First > pair.Second ? 1 : 0);

        static bool IsWhole(double value) => Math.Round(value) > 0 && Math.Abs(value - Math.Round(value)) < 0.01 * Math.Min(value, 10);
    }

    private static double? SecondsIn(string unit) => unit.ToLowerInvariant() switch
    {
        "ms" => 1e-3,
        "s" or "sec" or "secs" or "seconds" => 1,
        "min" or "minutes" => 60,
        "h" or "hr" or "hours" => 3600,
        _ => null,
    };
}
