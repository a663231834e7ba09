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
        if (seconds is not null)
        {
            rows = rows with { Columns = [Array.ConvertAll(seconds, s => s / (int)unit), .. rows.Columns] };
        }
        else if (SecondsIn(table.UnitOf(columns[0])) is { } stated && stated != (int)unit)
        {
            table.NoteRows("time-unit", 1, rows.Lines[0], $"and those after it have times in {Text.Quote(table.UnitOf(columns[0]))} by the header, but were read in {Symbol(unit)}, the 'time_unit'. Make the two agree");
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

    private static double? SecondsIn(string unit) => unit.ToLowerInvariant() switch
    {
        "ms" => 1e-3,
        "s" or "sec" or "secs" or "seconds" => 1,
        "min" or "minutes" => 60,
        "h" or "hr" or "hours" => 3600,
        _ => null,
    };
}
