namespace Chm.Core.Tables.Parsing;

/// <summary>Tells data from the words around it, before anything is known of the file's form.</summary>
internal static class CellText
{
    /// <summary>Whether the cell is a number under either decimal mark, a date or a time of day.</summary>
    public static bool IsValue(string cell) => NumberReader.IsNumber(cell) || Stamp.IsStamp(cell);
}
