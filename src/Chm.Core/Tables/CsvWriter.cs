using System.Buffers;
using System.Text;

namespace Chm.Core.Tables;

/// <summary>Builds CSV as UTF-8, with numbers that round-trip, text that stays text, and LF line ends on every system.</summary>
internal sealed class CsvWriter
{
    private readonly ArrayBufferWriter<byte> buffer = new();
    private bool inRow;

    public int Length => buffer.WrittenCount;

    public static void Write(Stream stream, IEnumerable<string> header, IEnumerable<double[]> rows)
    {
        var csv = new CsvWriter();
        csv.Header(header);
        foreach (double[] row in rows)
        {
            csv.Numbers(row).EndRow();
            if (csv.Length > 1 << 16)
            {
                csv.MoveTo(stream);
            }
        }

        csv.MoveTo(stream);
    }

    public static void Write(Stream stream, Table table) =>
        Write(stream, table.Headers, table.Stream([.. Enumerable.Range(0, table.Width)]).SelectMany(chunk => Enumerable.Range(0, chunk.Count).Select(chunk.Row)));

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
        buffer.Write(inRow ? ","u8 : ""u8);
        buffer.Write(encoded);
        inRow = true;
        return this;
    }

    /// <summary>NaN is written as an empty cell, and −0 as 0.</summary>
    public CsvWriter Numbers(params ReadOnlySpan<double> values)
    {
        Span<byte> digits = stackalloc byte[32];
        foreach (double value in values)
        {
            (value + 0.0).TryFormat(digits, out int length, default, CultureInfo.InvariantCulture);
            Cell(double.IsNaN(value) ? [] : digits[..length]);
        }

        return this;
    }

    public void EndRow()
    {
        buffer.Write("\n"u8);
        inRow = false;
    }

    public void MoveTo(Stream stream)
    {
        stream.Write(buffer.WrittenSpan);
        buffer.ResetWrittenCount();
    }
}
