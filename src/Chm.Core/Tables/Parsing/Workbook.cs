using System.Text;
using ExcelDataReader;

namespace Chm.Core.Tables.Parsing;

/// <summary>Turns a workbook's sheets into text, so that one reader serves every format.</summary>
internal static class Workbook
{
    private static ReadOnlySpan<byte> XlsxSignature => [0x50, 0x4B, 0x03, 0x04];

    private static ReadOnlySpan<byte> XlsSignature => [0xD0, 0xCF, 0x11, 0xE0];

    /// <summary>Whether the file starts as a workbook does. Rewinds the stream.</summary>
    public static bool IsWorkbook(Stream stream)
    {
        Span<byte> start = stackalloc byte[XlsxSignature.Length];
        stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        stream.Position = 0;
        return start.SequenceEqual(XlsxSignature) || start.SequenceEqual(XlsSignature);
    }

    /// <summary>The sheet of the given name, or without a name the first that holds a table.</summary>
    public static Worksheet ReadSheet(Stream stream, string path, string? name)
    {
        var sheets = ReadSheets(stream, path);
        if (name is null)
        {
            return sheets.Find(sheet => sheet.HoldsATable()) ?? sheets[0];
        }

        var named = sheets.Find(sheet => sheet.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (named is null)
        {
            string remedy = Text.Suggest(name, sheets.Select(sheet => sheet.Name));
            throw new InputException($"there is no sheet {Text.Quote(name)}. {remedy}", path);
        }

        return named;
    }

    private static List<Worksheet> ReadSheets(Stream stream, string path)
    {
        try
        {
            using var reader = ExcelReaderFactory.CreateReader(stream);
            var sheets = new List<Worksheet>();
            long charactersLeft = SizeLimits.WorkbookBytes;
            do
            {
                string text = ReadRows(reader, charactersLeft, path);
                charactersLeft -= text.Length;
                sheets.Add(new Worksheet(reader.Name ?? "", text));
            }
            while (reader.NextResult());
            return sheets;
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            throw new InputException(
                $"the workbook cannot be read ({Text.Printable(error.Message)}). "
                    + "Save it again as xlsx or CSV, without a password.",
                path);
        }
    }

    private static string ReadRows(IExcelDataReader reader, long mostCharacters, string path)
    {
        var text = new StringBuilder();
        while (reader.Read())
        {
            var cells = Enumerable.Range(0, reader.FieldCount).Select(column => Format(reader.GetValue(column)));
            text.AppendJoin(Worksheet.Separator, cells).Append('\n');
            if (text.Length > mostCharacters)
            {
                throw new InputException(
                    $"the workbook's contents are past the limit of {SizeLimits.WorkbookBytes} characters. "
                        + "Save the sheet as CSV.",
                    path);
            }
        }

        return text.ToString();
    }

    private static string Format(object? value) => value switch
    {
        // In exponent form, so that the decimal mark of numbers stored as text is judged from those alone.
        double number => number.ToString("E16", CultureInfo.InvariantCulture),
        DateTime time => time.ToString("yyyy-MM-dd HH:mm:ss.fff", CultureInfo.InvariantCulture),
        TimeSpan span => string.Create(CultureInfo.InvariantCulture, $"{(long)span.TotalHours}:{span:mm\\:ss\\.fff}"),
        _ => Text.Printable(Convert.ToString(value, CultureInfo.InvariantCulture) ?? "").Replace('"', '\''),
    };
}
