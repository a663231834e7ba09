using System.Runtime.CompilerServices;

namespace Chm.Core.Tables;

/// <summary>A table that streams its rows from text.</summary>
internal sealed class FileTable : Table
{
    private readonly Func<TextReader> open;
    private readonly Layout layout;
    private readonly NumberReader numbers;
    private readonly string format;

    private FileTable(string path, TableOptions options, Func<TextReader> open, string? sheet = null)
        : base(path, options)
    {
        (this.open, layout) = (open, Layout.Detect(open, path, options, sheet is null ? null : '\t'));
        numbers = new NumberReader(layout.DecimalMark, options.DecimalMark is not null, options.Missing);
        format = sheet is not null ? $"sheet {Text.Quote(sheet)}"
            : layout.Separator switch { '\t' => "tabs", ' ' => "white space", ',' or ';' or '|' => $"'{layout.Separator}'", _ => "nothing" } + " between cells";
    }

    internal override int Width => layout.Width;

    private protected override IReadOnlyList<string[]> HeaderRows => layout.Headers;

    public static FileTable Open(string path, TableOptions options)
    {
        if (options.DecimalMark is not (null or '.' or ','))
        {
            throw InputException.At("decimal_mark", "the decimal mark must be \".\" or \",\".");
        }

        using var stream = TextFile.Open(path, SizeLimits.TableBytes);
        if (!Workbook.IsWorkbook(stream))
        {
            return new FileTable(path, options, () => TextFile.Decode(TextFile.Open(path, SizeLimits.TableBytes), options.Encoding));
        }

        var sheets = Workbook.Sheets(stream, path);
        var (name, text) = options.Sheet is { } wanted
            ? sheets.Find(sheet => sheet.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase))
            : sheets.FirstOrDefault(sheet => sheet.Text.Split('\n', 300).Count(line => line.Split('\t', 100).Count(Layout.IsValue) > 1) > 1, sheets[0]);
        return name is null
            ? throw new InputException($"there is no sheet {Text.Quote(options.Sheet)}. {Text.Suggest(options.Sheet!, sheets.Select(s => s.Name))}", path)
            : new FileTable(path, options, () => new StringReader(text), name);
    }

    internal override InputException Error(long line, string cause) => base.Error(line > 0 ? line : Math.Max(1, layout.FirstLine - (layout.Units.Length > 0 ? 2 : 1)), cause);

    internal override string UnitOf(int column) =>
        layout.Units.ElementAtOrDefault(column)?.Trim('(', ')', '[', ']') ?? ColumnMatcher.SplitUnit(Headers.ElementAtOrDefault(column) ?? "").Unit;

    internal override string Describe() => $"{format}, decimal '{layout.DecimalMark}', {(Headers.Count == 0 ? "no header, " : "")}data from line {layout.FirstLine}";

    internal override double[]? Stamps(int column)
    {
        if (!Tables.Stamps.IsStamp(First(column)))
        {
            return null;
        }

        // A date and a time of day in neighbouring columns make one stamp.
        int date = column, time = -1;
        if (!Tables.Stamps.HasTime(First(column)) && IsOnly(column + 1, Tables.Stamps.HasTime))
        {
            time = column + 1;
        }
        else if (!Tables.Stamps.HasDate(First(column)) && IsOnly(column - 1, Tables.Stamps.HasDate))
        {
            (date, time) = (column - 1, column);
        }

        var (cells, lines) = (new List<string?>(), new List<long>());
        foreach (var row in Rows())
        {
            cells.Add(numbers.IsMissing(row[date]) ? null : time < 0 ? row[date].Trim().ToString() : $"{row[date].Trim()} {row[time].Trim()}");
            lines.Add(row.Line);
        }

        return Tables.Stamps.Seconds(cells, Options.DateOrder, (row, cause) => Error(lines[row], cause));

        string First(int c) => c < 0 ? "" : layout.FirstRow.ElementAtOrDefault(c) ?? "";

        bool IsOnly(int c, Func<string, bool> has) => has(First(c)) && Tables.Stamps.HasDate(First(c)) != Tables.Stamps.HasTime(First(c));
    }

    internal override IEnumerable<Chunk> Stream(int[] columns)
    {
        using var rows = Rows().GetEnumerator();
        for (int count = ChunkRows; count == ChunkRows;)
        {
            var chunk = new Chunk([.. columns.Select(_ => new double[ChunkRows])], new long[ChunkRows]);
            count = Fill(chunk, rows, columns);
            if (count > 0)
            {
                yield return count == ChunkRows ? chunk : chunk.Take([.. Enumerable.Range(0, count)]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Fill(Chunk chunk, IEnumerator<RecordReader> rows, int[] columns)
    {
        int count = 0;
        for (; count < ChunkRows && rows.MoveNext(); count++)
        {
            var row = rows.Current;
            chunk.Lines[count] = row.Line;
            for (int c = 0; c < columns.Length; c++)
            {
                if (!numbers.TryRead(row[columns[c]], out chunk.Columns[c][count]))
                {
                    throw NotANumber(row, columns[c]);
                }
            }
        }

        return count;
    }

    private InputException NotANumber(RecordReader row, int column)
    {
        string cell = row[column].ToString();
        string remedy = NumberReader.IsNumber(cell)
            ? $"The rest of the file has the decimal mark '{layout.DecimalMark}'. Correct the cell, or set 'decimal_mark'."
            : "Correct it, or list it under 'missing' if it means no reading.";
        return Error(row.Line, $"{Text.Quote(cell)} in column {(column < Headers.Count ? Text.Quote(Headers[column]) : column + 1)} is not a number. {remedy}");
    }

    // Yields the reader itself, standing on each data row in turn.
    private IEnumerable<RecordReader> Rows()
    {
        using var reader = new RecordReader(open(), layout.Separator, Source);
        long skipped = 0, first = 0;
        while (reader.Read())
        {
            if (reader.Line < layout.FirstLine)
            {
                continue;
            }

            if (reader.IsComment || !char.IsAsciiDigit(reader[reader.Count - 1][^1]) || !char.IsAsciiDigit(reader.Record[0]) || reader.Count != Width)
            {
                if (reader.IsComment || IsText(reader))
                {
                    first = skipped++ == 0 ? reader.Line : first;
                    continue;
                }

                if (reader.IsUnterminated && reader.Count < layout.FirstRow.Length && reader.Record.Count(layout.Separator) < layout.FirstRow.Length - 1)
                {
                    NoteRows("rows-dropped", 1, reader.Line, "is cut short by the end of the file and went unused");
                    continue;
                }

                // With white space between cells, an empty cell would shift the rest into the wrong columns.
                if (reader.Count > Width || (layout.Separator == ' ' && reader.Count < layout.FirstRow.Length))
                {
                    throw Error(reader.Line, $"this row has {reader.Count} cells, but the table has {Width} columns. Check it for a stray separator or an empty cell, and write NaN for a missing reading.");
                }
            }

            yield return reader;
        }

        NoteRows("rows-dropped", skipped, first, "held a comment or only text, and went unused");
    }

    // A repeated header or a logger's remark. The columns may have moved if a later header differs from the first.
    private bool IsText(RecordReader row)
    {
        if (Width == 1 || (numbers.TryRead(row[0], out double leading) && !double.IsNaN(leading)))
        {
            return false;
        }

        string[] cells = [.. Enumerable.Range(0, row.Count).Select(i => row[i].ToString())];
        if (cells.Any(Layout.IsValue) || cells.All(cell => numbers.IsMissing(cell)))
        {
            return false;
        }

        return cells.Count(Headers.Contains) > 1 && !cells.SequenceEqual(Headers)
            ? throw Error(row.Line, "a second header, unlike the first, starts here. Split the file in two.")
            : true;
    }
}
