using Chm.Core.Tables.Parsing;

namespace Chm.Core.Tables.Layouts;

/// <summary>One of a file's first records, kept as strings while the layout is judged.</summary>
internal sealed class HeadRow(RecordReader record)
{
    private int? valueCount;

    public long Line { get; } = record.Line;

    public string Text { get; } = record.Record.ToString();

    public string[] Cells { get; } = Array.ConvertAll(record.CopyCells(), cell => cell.Trim().Replace("\"\"", "\""));

    public bool IsComment { get; } = record.IsComment;

    /// <summary>A cell. Those past the end are empty.</summary>
    public string this[int column] => column < Cells.Length ? Cells[column] : "";

    /// <summary>How many cells are numbers, dates or times. Most rows are never asked, so it is found late.</summary>
    public int CountValues() => valueCount ??= Cells.Count(CellText.IsValue);

    /// <summary>Whether the row is no comment and holds at least one value.</summary>
    public bool MayBeData() => !IsComment && CountValues() > 0;
}
