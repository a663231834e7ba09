using System.Text.RegularExpressions;

namespace Chm.Core.Tables;

/// <summary>Reads dates and times of day as seconds.</summary>
internal static partial class Stamps
{
    private const string Months = "janfebmaraprmayjunjulaugsepoctnovdec";

    public static bool IsStamp(string cell) => cell.Length is > 3 and < 60 && Stamp().IsMatch(cell);

    public static bool HasDate(string cell) => Stamp().Match(cell).Groups["a"].Success;

    public static bool HasTime(string cell) => Stamp().Match(cell).Groups["h"].Success;

    /// <summary>Seconds since the first stamp; NaN where a cell is null. The order of day and month is judged from the whole column.</summary>
    public static double[] Seconds(IReadOnlyList<string?> cells, DateOrder order, Func<int, string, InputException> error)
    {
        DateOrder[] orders = order == DateOrder.Auto ? [DateOrder.Dmy, DateOrder.Mdy] : [order];
        var readings = orders.Select(_ => new double[cells.Count]).ToArray();
        var (origins, failures) = (new decimal?[orders.Length], orders.Select(_ => -1).ToArray());
        for (int row = 0; row < cells.Count; row++)
        {
            var match = cells[row] is { } cell ? Stamp().Match(cell) : null;
            for (int k = 0; k < orders.Length; k++)
            {
                // Nobody writes the month first with dots between.
                bool dotted = order == DateOrder.Auto && match?.Groups["sep"].Value == ".";
                decimal? seconds = match is null ? null : Read(match, dotted ? DateOrder.Dmy : orders[k]);
                failures[k] = failures[k] < 0 && match is not null && seconds is null ? row : failures[k];
                readings[k][row] = (double?)(seconds - (origins[k] ??= seconds)) ?? double.NaN;
            }
        }

        int[] valid = failures.IndicesWhere(row => row < 0);
        if (valid.Length == 0)
        {
            throw error(failures.Max(), $"{Text.Quote(cells[failures.Max()])} is no date or time like those before it. Write it as 2024-01-31 13:45:00, or set 'date_order' to dmy, mdy or ymd.");
        }

        int differs = valid.Length < 2 ? -1 : Enumerable.Range(0, cells.Count).FirstOrDefault(row => !readings[0][row].Equals(readings[1][row]), -1);
        return differs < 0
            ? readings[valid[0]]
            : throw error(differs, $"in {Text.Quote(cells[differs])} either the day or the month may come first. Set 'date_order' to dmy or mdy.");
    }

    private static decimal? Read(Match match, DateOrder order)
    {
        decimal hour = Part("h"), minute = Part("m"), second = Part("s");
        if (!match.Success || minute >= 60 || second >= 61)
        {
            return null;
        }

        hour = match.Groups["half"].Success ? (hour % 12) + (match.Groups["half"].Value is "p" or "P" ? 12 : 0) : hour;
        decimal seconds = (3600 * hour) + (60 * minute) + second - ((match.Groups["sign"].Value == "-" ? -1 : 1) * ((3600 * Part("zh")) + (60 * Part("zm"))));
        if (!match.Groups["a"].Success)
        {
            return seconds;
        }

        string a = match.Groups["a"].Value, b = match.Groups["b"].Value, c = match.Groups["c"].Value;
        var (y, m, d) = a.Length == 4 && char.IsDigit(a[0]) ? (a, b, c) : char.IsLetter(a[0]) ? (c, a, b) : order == DateOrder.Ymd ? (a, b, c) : char.IsLetter(b[0]) || order == DateOrder.Dmy ? (c, b, a) : (c, a, b);
        int year = Field(y) + (y.Length <= 2 ? 2000 : 0), month = Field(m), day = Field(d);
        return year >= 1 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month) && hour <= 24 ? (86400m * new DateOnly(year, month, day).DayNumber) + seconds : null;

        decimal Part(string name) => match.Groups[name] is { Success: true } group ? decimal.Parse(group.Value.Replace(',', '.'), CultureInfo.InvariantCulture) : 0;

        static int Field(string text) => char.IsDigit(text[0]) ? int.Parse(text, CultureInfo.InvariantCulture)
            : Months.IndexOf(text[..3], StringComparison.OrdinalIgnoreCase) is var at && at % 3 == 0 ? (at / 3) + 1 : 0;
    }

    [GeneratedRegex(
        @"^((?<a>[0-9]{1,4}|[A-Za-z]{3,9})(?<sep>[-./ ])(?<b>[0-9]{1,2}|[A-Za-z]{3,9})(\k<sep>|, )(?<c>[0-9]{1,4})(,?\s+|[T_]|$))?"
        + @"((?<h>[0-9]{1,6}):(?<m>[0-9]{2})(:(?<s>[0-9]{2}([.,][0-9]{1,12})?))?(\s?(?<half>[AaPp])\.?[Mm]\.?)?\s?(Z|UTC|GMT|(?<sign>[-+])(?<zh>[0-9]{2}):?(?<zm>[0-9]{2})?)?)?$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Stamp();
}
