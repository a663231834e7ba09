using System.Text.RegularExpressions;

namespace Chm.Core.Tables.Parsing;

/// <summary>A cell taken apart as a date, a time of day, or both.</summary>
internal readonly partial struct Stamp(string cell)
{
    // 2024-01-31, 31.01.24, 31-Jan-2024 or Jan 31, 2024. Which field is which is settled later.
    private const string DatePattern =
        @"(?<left>[0-9]{1,4}|[A-Za-z]{3,9})(?<separator>[-./ ])"
        + @"(?<middle>[0-9]{1,2}|[A-Za-z]{3,9})(\k<separator>|, )"
        + @"(?<right>[0-9]{1,4})(,?\s+|[T_]|$)";

    // 13:45 or 13:45:00.5. Without a date the hours may be those of a stopwatch.
    private const string ClockPattern =
        @"(?<hour>[0-9]{1,6}):(?<minute>[0-9]{2})(:(?<second>[0-9]{2}([.,][0-9]{1,12})?))?";

    private const string HalfOfDayPattern = @"\s?(?<half>[AaPp])\.?[Mm]\.?";
    private const string ZonePattern = @"Z|UTC|GMT|(?<zoneSign>[-+])(?<zoneHour>[0-9]{2}):?(?<zoneMinute>[0-9]{2})?";

    private const int ShortestCell = 4;
    private const int LongestCell = 59;
    private const int CenturyOfShortYears = 2000;
    private const decimal SecondsPerDay = 86_400;

    private static readonly string[] Months =
        ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

    private readonly Match match = Pattern().Match(cell);

    public bool HasDate => match.Groups["left"].Success;

    public bool HasTime => match.Groups["hour"].Success;

    public bool HasDottedDate => Field("separator") == ".";

    public static bool IsStamp(string cell) =>
        cell.Length is >= ShortestCell and <= LongestCell && Pattern().IsMatch(cell);

    /// <summary>
    /// Seconds since the year 1, or since midnight if there is no date; null if there is no such date or time.
    /// They are decimal because a double of that size would lose the fractions of a second.
    /// </summary>
    public decimal? Seconds(DateOrder order)
    {
        decimal hour = Hour();
        decimal minute = Number("minute");
        decimal second = Number("second");

        // Second 60 is a leap second.
        if (!match.Success || minute >= 60 || second >= 61)
        {
            return null;
        }

        decimal sinceMidnight = (3600 * hour) + (60 * minute) + second - ZoneOffset();
        if (!HasDate)
        {
            return sinceMidnight;
        }

        if (hour > 24 || Date(order) is not { } date)
        {
            return null;
        }

        return (SecondsPerDay * date.DayNumber) + sinceMidnight;
    }

    private decimal Hour() => Field("half") switch
    {
        "a" or "A" => Number("hour") % 12,
        "p" or "P" => (Number("hour") % 12) + 12,
        _ => Number("hour"),
    };

    private decimal ZoneOffset()
    {
        decimal seconds = (3600 * Number("zoneHour")) + (60 * Number("zoneMinute"));
        return Field("zoneSign") == "-" ? -seconds : seconds;
    }

    // A year of four digits or the name of a month shows the order, whatever was asked for.
    private DateOnly? Date(DateOrder order)
    {
        string left = Field("left");
        string middle = Field("middle");
        string right = Field("right");
        if (char.IsLetter(left[0]))
        {
            return DateOf(year: right, month: left, day: middle);
        }

        if (left.Length == 4 || order == DateOrder.Ymd)
        {
            return DateOf(year: left, month: middle, day: right);
        }

        if (char.IsLetter(middle[0]) || order == DateOrder.Dmy)
        {
            return DateOf(year: right, month: middle, day: left);
        }

        return DateOf(year: right, month: left, day: middle);
    }

    private static DateOnly? DateOf(string year, string month, string day)
    {
        int y = DateNumber(year) + (year.Length <= 2 ? CenturyOfShortYears : 0);
        int m = DateNumber(month);
        int d = DateNumber(day);
        bool exists = y >= 1 && m is >= 1 and <= 12 && d >= 1 && d <= DateTime.DaysInMonth(y, m);
        return exists ? new DateOnly(y, m, d) : null;
    }

    /// <summary>The value of digits or of a month's name, counted from 1. Any other word is 0.</summary>
    private static int DateNumber(string field)
    {
        if (char.IsDigit(field[0]))
        {
            return int.Parse(field, CultureInfo.InvariantCulture);
        }

        return 1 + Array.IndexOf(Months, field[..3].ToLowerInvariant());
    }

    /// <summary>A named part of the pattern, which is empty if the cell lacks it.</summary>
    private string Field(string name) => match.Groups[name].Value;

    private decimal Number(string name)
    {
        string digits = Field(name);
        return digits.Length == 0 ? 0 : decimal.Parse(digits.Replace(',', '.'), CultureInfo.InvariantCulture);
    }

    [GeneratedRegex(
        $@"^({DatePattern})?({ClockPattern}({HalfOfDayPattern})?\s?({ZonePattern})?)?$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Pattern();
}
