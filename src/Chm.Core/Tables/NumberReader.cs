using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using csFastFloat;

namespace Chm.Core.Tables;

/// <summary>Reads a cell as a number under one decimal mark. A cell that means "no reading" gives NaN.</summary>
internal sealed partial class NumberReader
{
    private static readonly string[] Blanks = ["", "nan", "-nan", "na", "n/a", "n.a.", "null", "none", "nil", "-", "--", "---", "–", "—", "?", "\\n"];

    private static readonly string[] SpreadsheetErrors = ["#N/A", "#NV", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];

    private readonly char mark;
    private readonly bool markIsCertain;
    private readonly string[] missingText;
    private readonly double[] missingValues;

    /// <param name="mark">The decimal mark.</param>
    /// <param name="markIsCertain">Whether the user named it. Only then is 1.234 read as a thousand and more beside decimal commas.</param>
    /// <param name="missing">Further values that mean "no reading".</param>
    public NumberReader(char mark, bool markIsCertain, IReadOnlyList<string> missing)
    {
        (this.mark, this.markIsCertain, missingText) = (mark, markIsCertain, [.. Blanks, .. SpreadsheetErrors, .. missing.Select(m => m.Trim())]);
        missingValues = [.. missing.Select(m => TryUnusual(m, '.', false, out double value) || TryUnusual(m, ',', false, out value) ? value : double.NaN)];
    }

    /// <summary>Whether the cell is a number under either decimal mark.</summary>
    public static bool IsNumber(string cell) => cell.AsSpan().ContainsAnyInRange('0', '9') && (TryUnusual(cell, '.', true, out _) || TryUnusual(cell, ',', true, out _));

    /// <summary>The mark that this number must be using, or null if it has none or may be grouping thousands, as in 1,234.</summary>
    public static char? MarkOf(string number)
    {
        int last = number.AsSpan().LastIndexOfAny('.', ',');
        return last < 0 || Grouped().IsMatch(number) ? null : number.AsSpan().Count(number[last]) == 1 ? number[last] : number[last] == '.' ? ',' : '.';
    }

    public static bool StartsWithSpreadsheetError(ReadOnlySpan<char> line)
    {
        string text = line[..Math.Min(line.Length, 10)].ToString();
        return Array.Exists(SpreadsheetErrors, error => text.StartsWith(error, StringComparison.Ordinal));
    }

    public bool IsMissing(ReadOnlySpan<char> cell)
    {
        foreach (string text in missingText)
        {
            if (cell.Equals(text, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryRead(ReadOnlySpan<char> cell, out double value)
    {
        value = double.NaN;
        if (!(cell.Length is > 0 and < 40 && char.IsAsciiDigit(cell[^1]) && FastDoubleParser.TryParseDouble(cell, out int used, out value, NumberStyles.Float, mark) && used == cell.Length && double.IsFinite(value))
            && !TryUnusual(cell.ToString(), mark, markIsCertain || mark == '.', out value))
        {
            value = double.NaN;
            return IsMissing(cell);
        }

        foreach (double missing in missingValues)
        {
            value = value == missing ? double.NaN : value;
        }

        return true;
    }

    // Grouped thousands, typographic minus signs, Fortran exponents, and the apostrophe that marks text in a spreadsheet.
    private static bool TryUnusual(string cell, char mark, bool allowLoneGroup, out double value)
    {
        char other = mark == '.' ? ',' : '.';
        string text = cell.Trim().TrimStart('\'').Replace('−', '-').Replace('–', '-').Replace('D', 'e').Replace('d', 'e');
        if (text.AsSpan().IndexOfAny([other, ' ', '\'', '’', '\u00a0', '\u202f']) is > 0 and int at)
        {
            bool lone = text[at] == other && Grouped().IsMatch(text) && !allowLoneGroup;
            text = Groups().IsMatch(text) && !lone && text.IndexOf(mark, 0, at) < 0 ? text.Replace(text[at].ToString(), "") : text;
        }

        value = double.NaN;
        return (!text.Contains(other) || IsScientific(text))
            && double.TryParse(text.Replace(mark, '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);

        static bool IsScientific(string text) => text.Contains('E') && !text.Contains(',');
    }

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}([.,'’ \u00a0\u202f])[0-9]{3}(\1[0-9]{3})*((?!\1)[.,][0-9]*)?$")]
    private static partial Regex Groups();
}
