using Chm.Core.Numerics;

namespace Chm.Core.Tables;

/// <summary>The ways in which a log's column 0, a column of numbers, is not the time that it seems to be.</summary>
internal static class TimeColumnChecks
{
    // In fewer rows a temperature may well rise throughout by chance.
    private const int FewestRowsForSwap = 6;

    // A clock may stall or go back now and then, but it rises at this share of the rows at least.
    private const double LeastRisingShareOfAClock = 0.9;

    // A spreadsheet's day numbers for the starts of 1990 and 2100.
    private const double EarliestDayNumber = 32_874;
    private const double LatestDayNumber = 73_051;

    // In days: just under a second, and twelve hours.
    private const double ShortestStep = 1e-5;
    private const double LongestStep = 0.5;

    private const double SecondsPerDay = 86_400;
    private const int RowsForUsualStep = 1000;

    /// <summary>Warns if the header states a unit of time that is not the one in which the times are read.</summary>
    public static void NoteOtherUnit(Table table, Chunk rows, string statedUnit, TimeUnit unit)
    {
        double? statedSeconds = SecondsIn(statedUnit);
        if (statedSeconds is null || statedSeconds == (int)unit)
        {
            return;
        }

        string what = $"and those after it have times in {Text.Quote(statedUnit)} by the header, "
            + $"but were read in {Log.Symbol(unit)}, the 'time_unit'. Make the two agree";
        table.NoteRows("time-unit", 1, rows.Lines[0], what);
    }

    /// <summary>Exchanges the columns t and T, in place, if only T behaves like a clock.</summary>
    /// <param name="table">The table.</param>
    /// <param name="rows">The time, and then a column for each name.</param>
    /// <param name="names">The names of the columns after the time.</param>
    public static void UndoSwapWithTemperature(Table table, Chunk rows, IReadOnlyList<string> names)
    {
        bool userNamedTheTime = table.Options.Columns.ContainsKey(ColumnMatcher.Time);
        if (!names.Contains(ColumnMatcher.Temperature) || userNamedTheTime || rows.Count < FewestRowsForSwap)
        {
            return;
        }

        double[][] columns = rows.Columns;
        int temperature = 1 + names.ToList().IndexOf(ColumnMatcher.Temperature);
        if (RisingShare(columns[0]) < LeastRisingShareOfAClock && RisingShare(columns[temperature]) == 1)
        {
            (columns[0], columns[temperature]) = (columns[temperature], columns[0]);
            const string What = "have a column T that always rises and a column t that does not, "
                + "so T was read as the time and t as T";
            table.NoteRows("columns-swapped", rows.Count, rows.Lines[0], What);
        }
    }

    /// <summary>Warns if the times look like a spreadsheet's dates, which count days.</summary>
    public static void NoteDateNumbers(Table table, Chunk rows)
    {
        double[] time = rows.Columns[0];
        double step = Statistics.Median(Steps(time).Take(RowsForUsualStep - 1));
        bool startsOnADate = time[0] is > EarliestDayNumber and < LatestDayNumber;
        bool isLoggingStep = step is > ShortestStep and < LongestStep;

        // As days the step is a whole number of seconds, while as it stands it is no round number.
        bool isRoundOnlyAsDays = IsWhole(SecondsPerDay * step) && !IsWhole(1000 * step);
        if (startsOnADate && isLoggingStep && isRoundOnlyAsDays)
        {
            const string What = "have times that look like a spreadsheet's date numbers, which count days, "
                + "but were read in the 'time_unit'. Format the column as date and time, and save it again";
            table.NoteRows("time-unit", rows.Count, rows.Lines[0], What);
        }
    }

    private static double? SecondsIn(string unit) => unit.ToLowerInvariant() switch
    {
        "ms" => 1e-3,
        "s" or "sec" or "secs" or "seconds" => 1,
        "min" or "minutes" => 60,
        "h" or "hr" or "hours" => 3600,
        _ => null,
    };

    private static IEnumerable<double> Steps(double[] values) =>
        values.Zip(values.Skip(1), (earlier, later) => later - earlier);

    private static double RisingShare(double[] values) => Steps(values).Average(step => step > 0 ? 1 : 0);

    /// <summary>Whether the value is a positive whole number, to within 1% and at most 0.1.</summary>
    private static bool IsWhole(double value)
    {
        double nearest = Math.Round(value);
        double tolerance = 0.01 * Math.Min(value, 10);
        return nearest > 0 && Math.Abs(value - nearest) < tolerance;
    }
}
