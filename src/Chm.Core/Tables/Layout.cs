namespace Chm.Core.Tables;

/// <summary>How a text table is laid out, as told from its first few hundred lines.</summary>
/// <param name="Separator">The cell separator; a space stands for any white space.</param>
/// <param name="DecimalMark">The decimal mark.</param>
/// <param name="Headers">The rows of names, the likeliest first. Empty if there is no header.</param>
/// <param name="Units">The units row, if there is one.</param>
/// <param name="FirstLine">The line of the first data row.</param>
/// <param name="Width">The number of columns.</param>
/// <param name="FirstRow">The cells of the first data row.</param>
internal sealed record Layout(char Separator, char DecimalMark, IReadOnlyList<string[]> Headers, string[] Units, long FirstLine, int Width, string[] FirstRow)
{
    private const int HeadLines = 300;
    private const char NoSeparator = '\uffff';

    public static Layout Detect(Func<TextReader> open, string path, TableOptions options, char? knownSeparator = null)
    {
        var lines = Head(open, NoSeparator, path);
        if (lines.Any(line => line.Text.AsSpan().Trim("\0\u001a").ContainsAnyInRange('\0', '\b')))
        {
            throw new InputException("this is a binary file. Save the table as CSV or xlsx.", path);
        }

        // Of the separators that occur, the right one leaves the largest share of cells that read as values. Commas and
        // spaces also occur inside cells, so a later candidate has to be clearly better.
        char[] candidates = knownSeparator is { } known ? [known]
            : lines is [{ Text: ['s', 'e', 'p', '=', var declared] }, ..] ? [declared]
            : [.. "\t;,| ".Where(c => lines.TakeLast(20).Any(line => !line.IsComment && line.Text.Contains(c))), NoSeparator];
        var (separator, rows) = candidates.Select(c => (c, Head(open, c, path))).Aggregate((best, next) => Score(next.Item2) > 1.15 * Score(best.Item2) ? next : best);
        if (separator == ',' && rows.Find(row => !row.IsComment) is { Cells: [_], Values: 0 } && rows.All(row => row.Cells.Length <= 2 && (row.Cells.Length < 2 || row.Values == 2)))
        {
            (separator, rows) = (NoSeparator, lines);
        }

        var numbers = new NumberReader('.', false, options.Missing);
        var typical = rows.Where(row => !row.IsComment && row.Values > 0).ToList();
        typical = typical[(typical.Count / 2)..];
        if (typical.Count == 0)
        {
            throw new InputException($"no rows of numbers were found in the first {HeadLines} lines. Check that this is the data file and that it is not empty.", path);
        }

        int[] valueColumns = [.. Enumerable.Range(0, typical.Max(row => row.Cells.Length)).Where(c => 2 * typical.Count(row => IsValue(row[c])) >= typical.Count)];
        int first = FirstDataRow(rows, valueColumns, numbers);
        var (headers, units) = FindHeaders(rows[..first], valueColumns, separator);
        var data = rows[first..].Where(row => !row.IsComment && row.Values > 0).ToList();

        // A header names every column; a row that reaches further is a fault unless most rows do.
        int width = Math.Max(headers.Select(h => h.Length).DefaultIfEmpty(data.Max(row => row.Cells.Length)).Max(), valueColumns.LastOrDefault() + 1);
        int named = headers.Count > 0 ? headers.Max(h => h.Length) : separator == ',' && options.Columns.Count == 0 && first > 0 && !rows[first - 1].IsComment ? rows[first - 1].Cells.Length : 0;
        if (separator is ',' or ' ' && named > 1 && width > named)
        {
            string cause = separator == ',' ? "If the numbers have decimal commas, save the file with ';' between cells." : "Put quotes round names that hold spaces, or join the date and time with a 'T'.";
            throw new InputException($"this row has {width} cells, but the header has {named}. {cause}", path, data.First(row => row.Cells.Length >= width).Line);
        }

        return new(separator, options.DecimalMark ?? FindMark(data, separator, path), headers, units, rows[first].Line, width, rows[first].Cells);
    }

    public static bool IsValue(string cell) => NumberReader.IsNumber(cell) || Stamps.IsStamp(cell);

    private static List<Row> Head(Func<TextReader> open, char separator, string path)
    {
        using var reader = new RecordReader(open(), separator, path);
        var rows = new List<Row>();
        for (long cells = 0; rows.Count < HeadLines && cells < 200_000 && reader.Read(); cells += reader.Count + (reader.Record.Length / 50))
        {
            rows.Add(new Row(reader.Line, reader.Record.ToString(), [.. Enumerable.Range(0, reader.Count).Select(i => reader[i].Trim().ToString().Replace("\"\"", "\""))], reader.IsComment));
        }

        return rows;
    }

    private static double Score(List<Row> rows) =>
        rows.Where(row => !row.IsComment).TakeLast(20).Sum(row => (double)row.Values / Math.Max(1, row.Cells.Count(cell => cell.Length > 0)));

    // Data starts at the first row that is clean in every column of values. Rows of numbers just above it are data too,
    // with a fault that must be reported and not taken for a title.
    private static int FirstDataRow(List<Row> rows, int[] valueColumns, NumberReader numbers)
    {
        int first = rows.FindIndex(row => !row.IsComment && Filled(row) >= Math.Clamp(valueColumns.Length, 1, 2) && valueColumns.All(c => IsValue(row[c]) || numbers.IsMissing(row[c])));
        first = first < 0 ? rows.FindIndex(row => !row.IsComment && row.Values > 0) : first;
        for (int above = first - 1; above >= 0 && (rows[above].IsComment || IsDoubtful(above)); above--)
        {
            first = rows[above].IsComment ? first : above;
        }

        return first;

        int Filled(Row row) => valueColumns.Count(c => IsValue(row[c]));

        bool IsDoubtful(int i) => Filled(rows[i]) > 0 && (2 * Filled(rows[i]) > valueColumns.Length || rows[..i].Any(row => !row.IsComment && row.Values == 0 && row.Cells.Length > valueColumns[^1]));
    }

    private static (List<string[]> Headers, string[] Units) FindHeaders(List<Row> above, int[] valueColumns, char separator)
    {
        int reach = valueColumns.LastOrDefault() + 1;
        var candidates = above.Where(row => !row.IsComment).Select(row => Names(row.Cells, row.Text)).ToList();
        if (!candidates.Any(IsFull))
        {
            // NumPy and gnuplot write the header as a comment.
            candidates = [.. above.Where(row => row.IsComment).Select(row => Names([.. row.Cells.Skip(1).Prepend(row[0].TrimStart('#', '%', '/', ' ')).SkipWhile(cell => separator == ' ' && cell.Length == 0)], row.Text.TrimStart('#', '%', '/', ' '))).Where(cells => cells.Length == reach).TakeLast(2)];
        }

        string[] units = [];
        if (candidates.Count > 1 && candidates[^1].All(ColumnMatcher.IsUnit) && candidates[..^1].Any(IsFull))
        {
            (units, candidates) = (candidates[^1], candidates[..^1]);
        }

        return ([.. candidates.TakeLast(3).Where(IsFull).Reverse()], units);

        bool IsFull(string[] cells) => 2 * valueColumns.Count(c => c < cells.Length && cells[c].Any(char.IsLetter)) > valueColumns.Length;

        // Between spaces, a bracketed unit belongs to the name before it, and names may be set apart by wider gaps.
        string[] Names(string[] cells, string text)
        {
            if (separator != ' ' || cells.Length <= reach)
            {
                return cells;
            }

            string[] joined = [.. string.Join(' ', cells).Replace(" (", "\t(").Replace(" [", "\t[").Split(' ').Select(cell => cell.Replace('\t', ' '))];
            string[] wide = text.Replace("\t", "  ").Split("  ", StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
            return joined.Length > reach && wide.Length >= reach ? wide : joined;
        }
    }

    private static char FindMark(List<Row> data, char separator, string path)
    {
        var cells = data.SelectMany(row => row.Cells.Select(cell => (row.Line, Text: cell))).ToList();
        if (!cells.Any(cell => cell.Text.Contains(',') && NumberReader.IsNumber(cell.Text)))
        {
            return '.';
        }

        var marks = cells.Where(cell => !cell.Text.Contains('E') || cell.Text.Contains(',')).Where(cell => NumberReader.IsNumber(cell.Text)).Select(cell => NumberReader.MarkOf(cell.Text)).ToList();
        if (marks.Any(mark => mark is not null) || separator == ';')
        {
            return marks.Count(mark => mark == '.') > marks.Count(mark => mark == ',') ? '.' : ',';
        }

        var (line, text) = cells.First(cell => cell.Text.Contains(',') && NumberReader.IsNumber(cell.Text));
        throw new InputException($"the comma in {Text.Quote(text)} may be a decimal mark or may group thousands. Set 'decimal_mark' to \",\" or \".\".", path, line);
    }

    private sealed record Row(long Line, string Text, string[] Cells, bool IsComment)
    {
        private int? values;

        public int Values => values ??= Cells.Count(IsValue);

        public string this[int column] => column < Cells.Length ? Cells[column] : "";
    }
}
