namespace Chm.Core.Tables.Parsing;

/// <summary>A sheet of a workbook.</summary>
/// <param name="Name">The name on its tab.</param>
/// <param name="Text">Its cells, with <see cref="Separator"/> between them and one line to a row.</param>
internal sealed record Worksheet(string Name, string Text)
{
    public const char Separator = '\t';

    private const int RowsSearched = 300;
    private const int ColumnsSearched = 100;

    /// <summary>Whether at least two rows hold at least two values each, as those of a cover sheet do not.</summary>
    public bool HoldsATable() => Text.Split('\n', RowsSearched).Count(HasSeveralValues) > 1;

    private static bool HasSeveralValues(string row) =>
        row.Split(Separator, ColumnsSearched).Count(CellText.IsValue) > 1;
}
