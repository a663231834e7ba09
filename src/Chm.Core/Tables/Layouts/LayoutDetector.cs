using Chm.Core.Tables.Parsing;

namespace Chm.Core.Tables.Layouts;

/// <summary>Tells a text table's <see cref="Layout"/> from its first few hundred lines.</summary>
internal sealed class LayoutDetector
{
    private readonly string path;
    private readonly TableOptions options;
    private readonly char separator;
    private readonly List<HeadRow> rows;

    // The columns that hold numbers, dates or times, as against remarks.
    private readonly int[] valueColumns;

    private LayoutDetector(Head head, string path, TableOptions options)
    {
        this.path = path;
        this.options = options;
        separator = head.Separator;
        rows = head.Rows;
        valueColumns = FindValueColumns();
    }

    /// <param name="openText">Opens the text at its start. Each separator that is tried reads the head anew.</param>
    /// <param name="path">The file, for messages.</param>
    /// <param name="options">What the user says of the file.</param>
    /// <param name="knownSeparator">The separator, or null to find it.</param>
    public static Layout Detect(Func<TextReader> openText, string path, TableOptions options, char? knownSeparator)
    {
        var lines = Head.Read(openText, Separators.None, path);
        RefuseBinary(lines, path);
        var head = SeparatorDetector.Split(lines, knownSeparator, separator => Head.Read(openText, separator, path));
        return new LayoutDetector(head, path, options).FindLayout();
    }

    private Layout FindLayout()
    {
        int first = FindFirstDataRow();
        var above = rows[..first];
        var data = rows[first..].FindAll(row => row.MayBeData());

        var header = new HeaderDetector(separator, valueColumns).Find(above);
        int width = CountColumns(header, data);
        RefuseSplitCells(width, CountNames(header, above), data);

        char mark = options.DecimalMark ?? DecimalMarkDetector.Find(data, separator, path);
        return new Layout(separator, mark, header.NameRows, header.Units, rows[first].Line, width, rows[first].Cells);
    }

    // Text has no control characters below the tab, apart from NULs and a Ctrl-Z that pad a line.
    private static void RefuseBinary(Head lines, string path)
    {
        if (lines.Rows.Any(line => line.Text.AsSpan().Trim("\0\u001a").ContainsAnyInRange('\0', '\b')))
        {
            throw new InputException("this is a binary file. Save the table as CSV or xlsx.", path);
        }
    }

    /// <summary>The columns in which at least half of the typical rows have a value.</summary>
    private int[] FindValueColumns()
    {
        var candidates = rows.FindAll(row => row.MayBeData());
        if (candidates.Count == 0)
        {
            throw new InputException(
                $"no rows of numbers were found in the first {Head.MostRows} lines. "
                    + "Check that this is the data file and that it is not empty.",
                path);
        }

        // Titles may hold numbers too, so only the later half is taken as typical.
        var typical = candidates[(candidates.Count / 2)..];
        int widest = typical.Max(row => row.Cells.Length);
        return [.. Enumerable.Range(0, widest).Where(HoldsValues)];

        bool HoldsValues(int column) => 2 * typical.Count(row => CellText.IsValue(row[column])) >= typical.Count;
    }

    // Data starts at the first row that is clean in every column of values. Rows of numbers just above it are data
    // too, with a fault that must be reported and not taken for a title.
    private int FindFirstDataRow()
    {
        var numbers = new NumberReader('.', markIsCertain: false, options.Missing);
        int first = rows.FindIndex(row => IsClean(row, numbers));
        if (first < 0)
        {
            first = rows.FindIndex(row => row.MayBeData());
        }

        for (int above = first - 1; above >= 0; above--)
        {
            if (rows[above].IsComment)
            {
                continue;
            }

            if (!IsFaultyData(above))
            {
                break;
            }

            first = above;
        }

        return first;
    }

    private bool IsClean(HeadRow row, NumberReader numbers)
    {
        // One value is not enough where there could be more: a title such as "Run,7" has one.
        int fewestValues = Math.Clamp(valueColumns.Length, 1, 2);
        return !row.IsComment
            && CountFilled(row) >= fewestValues
            && valueColumns.All(column => CellText.IsValue(row[column]) || numbers.IsMissing(row[column]));
    }

    /// <summary>Whether a row holds mostly values, or holds some and lies below a header.</summary>
    private bool IsFaultyData(int index)
    {
        int filled = CountFilled(rows[index]);
        if (filled == 0)
        {
            return false;
        }

        return 2 * filled > valueColumns.Length || rows[..index].Any(IsWordsAcrossTheTable);
    }

    private bool IsWordsAcrossTheTable(HeadRow row) =>
        !row.IsComment && row.CountValues() == 0 && row.Cells.Length > valueColumns[^1];

    private int CountFilled(HeadRow row) => valueColumns.Count(column => CellText.IsValue(row[column]));

    // A header names every column; a row that reaches further is a fault unless most rows do.
    private int CountColumns(Header header, List<HeadRow> data)
    {
        int longestRow = header.NameRows.Count > 0 ? header.Width : data.Max(row => row.Cells.Length);
        return Math.Max(longestRow, valueColumns.LastOrDefault() + 1);
    }

    /// <summary>How many columns the file names, or 0 if it names none.</summary>
    private int CountNames(Header header, List<HeadRow> above)
    {
        if (header.NameRows.Count > 0)
        {
            return header.Width;
        }

        // Where commas cut the numbers in two, the header is too short to have been recognised.
        bool mayBeHeader = separator == ',' && options.Columns.Count == 0 && above is [.., { IsComment: false }];
        return mayBeHeader ? above[^1].Cells.Length : 0;
    }

    // Commas and spaces also occur inside cells, which then fall apart into more columns than there are names.
    private void RefuseSplitCells(int width, int names, List<HeadRow> data)
    {
        if (separator is not (',' or Separators.WhiteSpace) || names <= 1 || width <= names)
        {
            return;
        }

        var wideRow = data.Find(row => row.Cells.Length >= width);
        if (wideRow is null)
        {
            // The width came from rows of numbers that were then passed over as titles.
            throw new InputException(
                $"this row has numbers, but lies above what looks like a header of {names} columns. "
                    + "Keep one table in the file, with one header at its top.",
                path,
                rows.First(row => row.MayBeData() && row.Cells.Length >= width).Line);
        }

        string remedy = separator == ','
            ? "If the numbers have decimal commas, save the file with ';' between cells."
            : "Put quotes round names that hold spaces, or join the date and time with a 'T'.";
        throw new InputException(
            $"this row has {width} cells, but the header has {names}. {remedy}", path, wideRow.Line);
    }
}
