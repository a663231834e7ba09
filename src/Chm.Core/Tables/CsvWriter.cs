using System.Buffers;
using System.Text;

namespace Chm.Core.Tables;

/// <summary>
/// Builds CSV as UTF-8, with numbers that round-trip, text that stays text, and LF line ends on every system.
/// </summary>
internal sealed class CsvWriter
{
    private const int BytesPerWrite = 1 << 16;

    // The longest double, such as -1.7976931348623157E+308, takes 24 bytes.
    private const int NumberBytes = 32;

    private readonly ArrayBufferWriter<byte> buffer = new();
    private bool inRow;

    /// <summary>The bytes that wait for <see cref="MoveTo"/>.</summary>
    public int Length => buffer.WrittenCount;

    public static void Write(Stream stream, IEnumerable<string> header, IEnumerable<double[]> rows)
    {
        var csv = new CsvWriter();
        csv.Header(header);
        foreach (double[] row in rows)
        {
            csv.Numbers(row).EndRow();
            if (csv.Length > BytesPerWrite)
            {
                csv.MoveTo(stream);
            }
        }

        csv.MoveTo(stream);
    }

    public static void Write(Stream stream, Table table)
    {
        int[] allColumns = [.. Enumerable.Range(0, table.Width)];
        var rows = table.Stream(allColumns).SelectMany(chunk => Enumerable.Range(0, chunk.Count).Select(chunk.Row));
        Write(stream, table.Headers, rows);
    }

    /// <summary>A text as <see cref="Cell"/> takes it, so that one that repeats is encoded only once.</summary>
    public static byte[] Encode(string text) => Encoding.UTF8.GetBytes(Text.CsvCell(text));

    public void Header(IEnumerable<string> names)
    {
        foreach (string name in names)
        {
            Cell(Encode(name));
        }

        EndRow();
    }

    public CsvWriter Cell(ReadOnlySpan<byte> encoded)
    {
        if (inRow)
        {
            buffer.Write(","u8);
        }

        buffer.Write(encoded);
        inRow = true;
        return this;
    }

    /// <summary>NaN is written as an empty cell, and −0 as 0.</summary>
    public CsvWriter Numbers(params ReadOnlySpan<double> values)
    {
        Span<byte> digits = stackalloc byte[NumberBytes];
        foreach (double value in values)
        {
            double withoutNegativeZero = value + 0.0;
            withoutNegativeZero.TryFormat(digits, out int length, default, CultureInfo.InvariantCulture);
            Cell(double.IsNaN(value) ? [] : digits[..length]);
        }

        return this;
    }

    public void EndRow()
    {
        buffer.Write("\n"u8);
        inRow = false;
    }

    /// <summary>Writes what has been built, and forgets it.</summary>
    public void MoveTo(Stream stream)
    {
        stream.Write(buffer.WrittenSpan);
        buffer.ResetWrittenCount();
    }
}
