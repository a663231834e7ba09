namespace Chm.Core.Tables.Layouts;

/// <summary>How a text table is laid out, as <see cref="LayoutDetector"/> tells it from the first lines.</summary>
/// <param name="Separator">What stands between cells; see <see cref="Parsing.Separators"/>.</param>
/// <param name="DecimalMark">The decimal mark.</param>
/// <param name="Headers">The rows of names, the likeliest first. Empty if there is no header.</param>
/// <param name="Units">The units row. Empty if there is none.</param>
/// <param name="FirstLine">The line of the first data row.</param>
/// <param name="Width">The number of columns.</param>
/// <param name="FirstRow">The cells of the first data row.</param>
internal sealed record Layout(
    char Separator,
    char DecimalMark,
    IReadOnlyList<string[]> Headers,
    string[] Units,
    long FirstLine,
    int Width,
    string[] FirstRow)
{
    /// <summary>The line to which a message about the header points: the one above the data and any units.</summary>
    public long HeaderLine => Math.Max(1, FirstLine - (Units.Length > 0 ? 2 : 1));

    /// <summary>A cell of the first data row. Those beyond either end are empty.</summary>
    public string FirstCell(int column) => FirstRow.ElementAtOrDefault(column) ?? "";
}
