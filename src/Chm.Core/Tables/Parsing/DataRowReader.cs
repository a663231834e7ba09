using System.Runtime.CompilerServices;
using Chm.Core.Tables.Layouts;

namespace Chm.Core.Tables.Parsing;

/// <summary>
/// One pass over a file's rows of data. Among them it skips, with a warning, comments, remarks and a last row that is
/// cut short. It refuses a row whose cells may be in the wrong columns.
/// </summary>
/// <param name="table">The table, which takes the warnings and places the errors.</param>
/// <param name="text">The file's text, from its start.</param>
/// <param name="layout">The file's layout.</param>
/// <param name="numbers">The file's reader of numbers.</param>
internal sealed class DataRowReader(Table table, TextReader text, Layout layout, NumberReader numbers) : IDisposable
{
    private readonly RecordReader record = new(text, layout.Separator, table.Source);
    private long remarkCount;
    private long firstRemarkLine;

    /// <summary>The row that <see cref="Read"/> moved to. The next read overwrites it.</summary>
    public RecordReader Current => record;

    public void Dispose() => record.Dispose();

    /// <summary>Moves to the next row of data, and returns false at the end of the file.</summary>
    public bool Read()
    {
        while (record.Read())
        {
            if (record.Line >= layout.FirstLine && (IsPlainlyData() || AcceptDoubtfulRow()))
            {
                return true;
            }
        }

        table.NoteRows("rows-dropped", remarkCount, firstRemarkLine, "held a comment or only text, and went unused");
        return false;
    }

    // The quick test that nearly every row passes.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsPlainlyData()
    {
        var lastCell = record[record.Count - 1];
        return record.Count == layout.Width && char.IsAsciiDigit(record.Record[0]) && char.IsAsciiDigit(lastCell[^1]);
    }

    /// <summary>Whether the row is data after all. One that is not is noted, or is an error.</summary>
    private bool AcceptDoubtfulRow()
    {
        if (record.IsComment)
        {
            CountRemark();
            return false;
        }

        if (IsOnlyText())
        {
            RefuseSecondHeader();
            CountRemark();
            return false;
        }

        if (IsCutShort())
        {
            table.NoteRows("rows-dropped", 1, record.Line, "is cut short by the end of the file and went unused");
            return false;
        }

        RefuseShiftedCells();
        return true;
    }

    private void CountRemark()
    {
        if (remarkCount == 0)
        {
            firstRemarkLine = record.Line;
        }

        remarkCount++;
    }

    /// <summary>Whether the row is a repeated header or a logger's remark.</summary>
    private bool IsOnlyText()
    {
        // In a table of one column, a word cannot be told from a faulty number.
        if (layout.Width == 1)
        {
            return false;
        }

        bool startsWithNumber = numbers.TryRead(record[0], out double first) && !double.IsNaN(first);
        if (startsWithNumber)
        {
            return false;
        }

        string[] cells = record.CopyCells();
        return !cells.Any(CellText.IsValue) && !cells.All(cell => numbers.IsMissing(cell));
    }

    // The columns may have moved if a later header differs from the first.
    private void RefuseSecondHeader()
    {
        string[] cells = record.CopyCells();
        bool isHeader = cells.Count(table.Headers.Contains) > 1;
        if (isHeader && !cells.SequenceEqual(table.Headers))
        {
            throw table.Error(record.Line, "a second header, unlike the first, starts here. Split the file in two.");
        }
    }

    // A row that has all its separators is whole, even if its last cells are empty.
    private bool IsCutShort()
    {
        int usualCount = layout.FirstRow.Length;
        return record.IsUnterminated
            && record.Count < usualCount
            && record.Record.Count(layout.Separator) < usualCount - 1;
    }

    private void RefuseShiftedCells()
    {
        // With white space between cells, an empty cell would shift the rest into the wrong columns.
        bool hasTooFew = layout.Separator == Separators.WhiteSpace && record.Count < layout.FirstRow.Length;
        if (hasTooFew || record.Count > layout.Width)
        {
            throw table.Error(
                record.Line,
                $"this row has {record.Count} cells, but the table has {layout.Width} columns. "
                    + "Check it for a stray separator or an empty cell, and write NaN for a missing reading.");
        }
    }
}
