using System.Text;
using ExcelDataReader;

namespace Chm.Core.Tables;

/// <summary>Turns worksheets into tab-separated text with one line per row, so that one reader serves every format.</summary>
internal static class Workbook
{
    public static bool IsWorkbook(Stream stream)
    {
        Span<byte> magic = stackalloc byte[4];
        stream.ReadAtLeast(magic, 4, throwOnEndOfStream: false);
        stream.Position = 0;
        return magic is [0x50, 0x4B, 3, 4] or [0xD0, 0xCF, 0x11, 0xE0];
    }

    public static List<(string Name, string Text)> Sheets(Stream stream, string path)
    {
        try
        {
            using var reader = ExcelReaderFactory.CreateReader(stream);
            var sheets = new List<(string, string)>();
            long total = 0;
            do
            {
                var text = new StringBuilder();
                while (reader.Read())
                {
                    text.AppendJoin('\t', Enumerable.Range(0, reader.FieldCount).Select(i => Cell(reader.GetValue(i)))).Append('\n');
                    if (total + text.Length > SizeLimits.WorkbookBytes)
                    {
                        throw new InputException($"the workbook's contents are past the limit of {SizeLimits.WorkbookBytes} characters. Save the sheet as CSV.", path);
                    }
                }

                total += text.Length;
                sheets.Add((reader.Name, text.ToString()));
            }
            while (reader.NextResult());
            return sheets;
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            throw new InputException($"the workbook cannot be read ({Text.Printable(error.Message)}). Save it again as xlsx or CSV, without a password.", path);
        }
    }

    private static string Cell(object? value) => value switch
    {
        // In exponent form, so that the decimal mark of numbers stored as text is judged from those alone.
        double number => number.ToString("E16", CultureInfo.InvariantCulture),
        DateTime time => time.ToString("yyyy-MM-dd HH:mm:ss.fff", CultureInfo.InvariantCulture),
        TimeSpan span => string.Create(CultureInfo.InvariantCulture, $"{(long)span.TotalHours}:{span:mm\\:ss\\.fff}"),
        _ => Text.Printable(Convert.ToString(value, CultureInfo.InvariantCulture) ?? "").Replace('"', '\''),
    };
}
