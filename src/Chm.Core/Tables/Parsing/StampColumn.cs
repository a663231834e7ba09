using Chm.Core.Tables.Layouts;

namespace Chm.Core.Tables.Parsing;

/// <summary>
/// Reads a column of dates or times of day as seconds since its first row. The order of day and month is judged from
/// the whole column.
/// </summary>
internal sealed class StampColumn
{
    private readonly Table table;
    private readonly int column;
    private readonly bool joinsNextColumn;

    public StampColumn(Table table, Layout layout, int column)
    {
        // A date and a time of day in neighbouring columns make one stamp.
        var own = new Stamp(layout.FirstCell(column));
        var before = new Stamp(layout.FirstCell(column - 1));
        var after = new Stamp(layout.FirstCell(column + 1));
        bool timeFollows = !own.HasTime && after.HasTime && !after.HasDate;
        bool datePrecedes = !own.HasDate && before.HasDate && !before.HasTime;

        this.table = table;
        this.column = datePrecedes ? column - 1 : column;
        joinsNextColumn = timeFollows || datePrecedes;
    }

    /// <summary>Reads the rows to the end. One without a stamp gives NaN.</summary>
    public double[] ReadSeconds(DataRowReader rows, NumberReader numbers)
    {
        var cells = ReadCells(rows, numbers);
        var readings = ReadInEachOrder(cells);
        var valid = Array.FindAll(readings, reading => reading.FirstFailure is null);
        if (valid.Length == 0)
        {
            // The order that lasted longest is the likeliest, so the fault is where that one fails.
            throw NoStamp(cells[readings.Max(reading => reading.FirstFailure.GetValueOrDefault())]);
        }

        if (valid is [var dayFirst, var monthFirst])
        {
            RequireAgreement(dayFirst.Seconds, monthFirst.Seconds, cells);
        }

        return valid[0].Seconds;
    }

    private List<Cell> ReadCells(DataRowReader rows, NumberReader numbers)
    {
        var cells = new List<Cell>();
        while (rows.Read())
        {
            var row = rows.Current;
            string? text = numbers.IsMissing(row[column]) ? null : TextOf(row);
            cells.Add(new Cell(text, row.Line));
        }

        return cells;
    }

    private string TextOf(RecordReader row) =>
        joinsNextColumn ? $"{row[column].Trim()} {row[column + 1].Trim()}" : row[column].Trim().ToString();

    private Reading[] ReadInEachOrder(List<Cell> cells)
    {
        bool isOrderUnknown = table.Options.DateOrder == DateOrder.Auto;
        DateOrder[] orders = isOrderUnknown ? [DateOrder.Dmy, DateOrder.Mdy] : [table.Options.DateOrder];
        var readings = Array.ConvertAll(orders, order => new Reading(order, cells.Count));
        for (int row = 0; row < cells.Count; row++)
        {
            if (cells[row].Text is not { } text)
            {
                continue;
            }

            // Nobody writes the month first with dots between.
            var stamp = new Stamp(text);
            bool isDayFirst = isOrderUnknown && stamp.HasDottedDate;
            foreach (var reading in readings)
            {
                reading.Set(row, stamp.Seconds(isDayFirst ? DateOrder.Dmy : reading.Order));
            }
        }

        return readings;
    }

    private void RequireAgreement(double[] dayFirst, double[] monthFirst, List<Cell> cells)
    {
        for (int row = 0; row < cells.Count; row++)
        {
            // Unlike ==, Equals takes NaN for equal to itself.
            if (!dayFirst[row].Equals(monthFirst[row]))
            {
                throw table.Error(
                    cells[row].Line,
                    $"in {Text.Quote(cells[row].Text)} either the day or the month may come first. "
                        + "Set 'date_order' to dmy or mdy.");
            }
        }
    }

    private InputException NoStamp(Cell cell) => table.Error(
        cell.Line,
        $"{Text.Quote(cell.Text)} is no date or time like those before it. "
            + "Write it as 2024-01-31 13:45:00, or set 'date_order' to dmy, mdy or ymd.");

    /// <summary>A row's stamp, or null for "no reading", and its line in the file.</summary>
    private readonly record struct Cell(string? Text, long Line);

    /// <summary>The column as it reads under one order of day and month.</summary>
    private sealed class Reading(DateOrder order, int rows)
    {
        private decimal? origin;

        public DateOrder Order => order;

        public double[] Seconds { get; } = Enumerable.Repeat(double.NaN, rows).ToArray();

        /// <summary>The first row that is no date or time under this order.</summary>
        public int? FirstFailure { get; private set; }

        public void Set(int row, decimal? seconds)
        {
            if (seconds is null)
            {
                FirstFailure ??= row;
                return;
            }

            origin ??= seconds;
            Seconds[row] = (double)(seconds.Value - origin.Value);
        }
    }
}
