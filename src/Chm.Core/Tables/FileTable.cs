using System.Runtime.CompilerServices;
using Chm.Core.Tables.Layouts;
using Chm.Core.Tables.Parsing;

namespace Chm.Core.Tables;

/// <summary>
/// A table that streams its rows from a file. Opening it finds the <see cref="Layout"/> from the first lines. Every
/// pass over the file then takes a row through these steps:
/// <list type="number">
/// <item><see cref="TextFile"/> decodes the bytes, or <see cref="Workbook"/> writes a sheet out as text.</item>
/// <item><see cref="RecordReader"/> cuts the text into records, and a record into cells.</item>
/// <item><see cref="DataRowReader"/> passes over the records that are not rows of data.</item>
/// <item><see cref="NumberReader"/> turns each wanted cell into a number.</item>
/// <item><see cref="Fill"/> puts the numbers into a <see cref="Chunk"/>.</item>
/// </list>
/// </summary>
internal sealed class FileTable : Table
{
    private readonly Func<TextReader> openText;
    private readonly string? sheetName;
    private readonly Layout layout;
    private readonly NumberReader numbers;

    private FileTable(string path, TableOptions options, Func<TextReader> openText, string? sheetName)
        : base(path, options)
    {
        this.openText = openText;
        this.sheetName = sheetName;
        char? knownSeparator = sheetName is null ? null : Worksheet.Separator;
        layout = LayoutDetector.Detect(openText, path, options, knownSeparator);
        numbers = new NumberReader(layout.DecimalMark, markIsCertain: options.DecimalMark is not null, options.Missing);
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
        if (Workbook.IsWorkbook(stream))
        {
            var sheet = Workbook.ReadSheet(stream, path, options.Sheet);
            return new FileTable(path, options, () => new StringReader(sheet.Text), sheet.Name);
        }

        return new FileTable(path, options, OpenText, sheetName: null);

        TextReader OpenText() => TextFile.Decode(TextFile.Open(path, SizeLimits.TableBytes), options.Encoding);
    }

    internal override IEnumerable<Chunk> Stream(int[] columns)
    {
        using var rows = StartPass();
        int count;
        do
        {
            var chunk = Chunk.Zeros(columns.Length, ChunkRows);
            count = Fill(chunk, rows, columns);
            if (count > 0)
            {
                yield return count == ChunkRows ? chunk : chunk.Take([.. Enumerable.Range(0, count)]);
            }
        }
        while (count == ChunkRows);
    }

    internal override bool HoldsStamps(int column) => Stamp.IsStamp(layout.FirstCell(column));

    internal override double[] LoadStamps(int column)
    {
        using var rows = StartPass();
        return new StampColumn(this, layout, column).ReadSeconds(rows, numbers);
    }

    internal override string UnitOf(int column)
    {
        if (layout.Units.ElementAtOrDefault(column) is { } unit)
        {
            return unit.Trim('(', ')', '[', ']');
        }

        return HeaderText.Unit(Headers.ElementAtOrDefault(column) ?? "");
    }

    internal override string Describe()
    {
        string format = sheetName is null
            ? $"{Separators.Describe(layout.Separator)} between cells"
            : $"sheet {Text.Quote(sheetName)}";
        string header = Headers.Count == 0 ? "no header, " : "";
        return $"{format}, decimal '{layout.DecimalMark}', {header}data from line {layout.FirstLine}";
    }

    internal override InputException Error(long line, string cause) =>
        base.Error(line > 0 ? line : layout.HeaderLine, cause);

    private DataRowReader StartPass() => new(this, openText(), layout, numbers);

    /// <summary>Reads rows until the chunk is full or the file ends, and returns how many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Fill(Chunk chunk, DataRowReader rows, int[] columns)
    {
        int count = 0;
        while (count < ChunkRows && rows.Read())
        {
            var row = rows.Current;
            chunk.Lines[count] = row.Line;
            for (int i = 0; i < columns.Length; i++)
            {
                if (!numbers.TryRead(row[columns[i]], out chunk.Columns[i][count]))
                {
                    throw NotANumber(row, columns[i]);
                }
            }

            count++;
        }

        return count;
    }

    private InputException NotANumber(RecordReader row, int column)
    {
        string cell = row[column].ToString();
        string name = column < Headers.Count ? Text.Quote(Headers[column]) : $"{column + 1}";
        string remedy = NumberReader.IsNumber(cell)
            ? $"The rest of the file has the decimal mark '{layout.DecimalMark}'. "
                + "Correct the cell, or set 'decimal_mark'."
            : "Correct it, or list it under 'missing' if it means no reading.";
        return Error(row.Line, $"{Text.Quote(cell)} in column {name} is not a number. {remedy}");
    }
}
