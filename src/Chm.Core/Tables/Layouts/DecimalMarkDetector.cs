using Chm.Core.Tables.Parsing;

namespace Chm.Core.Tables.Layouts;

/// <summary>Tells the decimal mark by a vote among the numbers that can have only one.</summary>
internal static class DecimalMarkDetector
{
    /// <exception cref="InputException">Every comma may as well group thousands.</exception>
    public static char Find(List<HeadRow> data, char separator, string path)
    {
        var firstWithComma = data.Find(row => row.Cells.Any(IsNumberWithComma));
        if (firstWithComma is null)
        {
            return '.';
        }

        var votes = data.SelectMany(row => row.Cells).Where(MayVote).Select(NumberReader.MarkOf).ToList();
        int points = votes.Count(mark => mark == '.');
        int commas = votes.Count(mark => mark == ',');

        // Semicolons between cells are themselves a sign of decimal commas.
        if (points + commas == 0 && separator != ';')
        {
            string number = firstWithComma.Cells.First(IsNumberWithComma);
            throw new InputException(
                $"the comma in {Text.Quote(number)} may be a decimal mark or may group thousands. "
                    + "Set 'decimal_mark' to \",\" or \".\".",
                path,
                firstWithComma.Line);
        }

        return points > commas ? '.' : ',';
    }

    private static bool IsNumberWithComma(string cell) => cell.Contains(',') && NumberReader.IsNumber(cell);

    // A workbook's own numbers say nothing of those that it stores as text.
    private static bool MayVote(string cell) => !NumberReader.IsExponentForm(cell) && NumberReader.IsNumber(cell);
}
