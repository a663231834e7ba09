namespace Chm.Reports;

/// <summary>A table of plain text, for the page and the terminal alike.</summary>
internal sealed record TextTable(string[] Headers, IEnumerable<string[]> Rows)
{
    /// <summary>A number to three digits, or a dash where there is none.</summary>
    public static string Cell(double? value, int digits = 3) => value switch
    {
        null or double.NaN => "–",
        double.PositiveInfinity or double.NegativeInfinity => "∞",
        double number => Text.Number(number, digits),
    };
}
