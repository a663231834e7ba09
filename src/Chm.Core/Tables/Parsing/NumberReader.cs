using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using csFastFloat;

namespace Chm.Core.Tables.Parsing;

/// <summary>Reads a cell as a number under one decimal mark. A cell that means "no reading" gives NaN.</summary>
internal sealed partial class NumberReader
{
    // Longer cells are left to the runtime's parser.
    private const int LongestPlainNumber = 39;

    private static readonly string[] Blanks =
        ["", "nan", "-nan", "na", "n/a", "n.a.", "null", "none", "nil", "-", "--", "---", "–", "—", "?", "\\n"];

    private static readonly string[] SpreadsheetErrors =
        ["#N/A", "#NV", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];

    private readonly char mark;
    private readonly bool allowLoneGroup;
    private readonly string[] missingTexts;
    private readonly double[] missingValues;

    /// <param name="mark">The decimal mark.</param>
    /// <param name="markIsCertain">
    /// Whether the user named it. Only then is 1.234 read as a thousand and more beside decimal commas.
    /// </param>
    /// <param name="missing">Further values that mean "no reading".</param>
    public NumberReader(char mark, bool markIsCertain, IReadOnlyList<string> missing)
    {
        this.mark = mark;
        allowLoneGroup = markIsCertain || mark == '.';
        missingTexts = [.. Blanks, .. SpreadsheetErrors, .. missing.Select(text => text.Trim())];
        missingValues = NumbersAmong(missing);
    }

    /// <summary>Reads a number or "no reading", and returns false if the cell is neither.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryRead(ReadOnlySpan<char> cell, out double value)
    {
        if (!TryReadPlain(cell, out value) && !TryReadUnusual(cell.ToString(), mark, allowLoneGroup, out value))
        {
            value = double.NaN;
            return IsMissing(cell);
        }

        foreach (double missing in missingValues)
        {
            if (value == missing)
            {
                value = double.NaN;
            }
        }

        return true;
    }

    /// <summary>Whether the cell's text means "no reading".</summary>
    public bool IsMissing(ReadOnlySpan<char> cell)
    {
        foreach (string text in missingTexts)
        {
            if (cell.Equals(text, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether the cell is a number under either decimal mark.</summary>
    public static bool IsNumber(string cell) =>
        cell.AsSpan().ContainsAnyInRange('0', '9') && TryReadUnderEitherMark(cell, allowLoneGroup: true, out _);

    /// <summary>
    /// The mark that this number must be using, or null if it has none or may be grouping thousands, as in 1,234.
    /// </summary>
    public static char? MarkOf(string number)
    {
        int lastAt = number.AsSpan().LastIndexOfAny('.', ',');
        if (lastAt < 0 || LoneGroup().IsMatch(number))
        {
            return null;
        }

        // A character that occurs twice groups thousands.
        char last = number[lastAt];
        return number.AsSpan().Count(last) == 1 ? last : OtherMark(last);
    }

    /// <summary>Whether it is like 1.5E+000, as a workbook's numbers are. That reads under either mark.</summary>
    public static bool IsExponentForm(string number) => number.Contains('E') && !number.Contains(',');

    public static bool StartsWithSpreadsheetError(ReadOnlySpan<char> line)
    {
        foreach (string error in SpreadsheetErrors)
        {
            if (line.StartsWith(error, StringComparison.Ordinal))
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryReadPlain(ReadOnlySpan<char> cell, out double value)
    {
        if (cell.IsEmpty || cell.Length > LongestPlainNumber || !char.IsAsciiDigit(cell[^1]))
        {
            value = double.NaN;
            return false;
        }

        return FastDoubleParser.TryParseDouble(cell, out int used, out value, NumberStyles.Float, mark)
            && used == cell.Length
            && double.IsFinite(value);
    }

    /// <summary>
    /// Reads grouped thousands, typographic minus signs, Fortran exponents, and the apostrophe that marks text in a
    /// spreadsheet.
    /// </summary>
    private static bool TryReadUnusual(string cell, char mark, bool allowLoneGroup, out double value)
    {
        string text = cell.Trim().TrimStart('\'');
        text = text.Replace('−', '-').Replace('–', '-');
        text = text.Replace('D', 'e').Replace('d', 'e');
        text = WithoutGrouping(text, mark, allowLoneGroup);
        if (text.Contains(OtherMark(mark)) && !IsExponentForm(text))
        {
            value = double.NaN;
            return false;
        }

        return double.TryParse(text.Replace(mark, '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            && double.IsFinite(value);
    }

    /// <summary>Removes the characters that group thousands, if they do so properly.</summary>
    private static string WithoutGrouping(string text, char mark, bool allowLoneGroup)
    {
        char otherMark = OtherMark(mark);
        int groupAt = text.AsSpan().IndexOfAny([otherMark, ' ', '\'', '’', '\u00a0', '\u202f']);
        if (groupAt <= 0 || !GroupedThousands().IsMatch(text))
        {
            return text;
        }

        char grouping = text[groupAt];
        bool followsTheMark = text.AsSpan(0, groupAt).Contains(mark);
        bool mayBeAFraction = !allowLoneGroup && grouping == otherMark && LoneGroup().IsMatch(text);
        return followsTheMark || mayBeAFraction ? text : text.Replace(grouping.ToString(), "");
    }

    private static bool TryReadUnderEitherMark(string cell, bool allowLoneGroup, out double value) =>
        TryReadUnusual(cell, '.', allowLoneGroup, out value) || TryReadUnusual(cell, ',', allowLoneGroup, out value);

    private static double[] NumbersAmong(IReadOnlyList<string> texts)
    {
        var numbers = new List<double>();
        foreach (string text in texts)
        {
            if (TryReadUnderEitherMark(text, allowLoneGroup: false, out double number))
            {
                numbers.Add(number);
            }
        }

        return [.. numbers];
    }

    private static char OtherMark(char mark) => mark == '.' ? ',' : '.';

    /// <summary>1,234 or 1.234: either one group of thousands or three decimals.</summary>
    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex LoneGroup();

    /// <summary>1,234,567.8 or 1 234,5: threes set apart by one character, and any decimals by another.</summary>
    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}([.,'’ \u00a0\u202f])[0-9]{3}(\1[0-9]{3})*((?!\1)[.,][0-9]*)?$")]
    private static partial Regex GroupedThousands();
}
