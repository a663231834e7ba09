namespace Chm.Core.Tables;

/// <summary>A table over arrays. Its "lines" are row numbers from 1.</summary>
internal sealed class MemoryTable : Table
{
    private readonly double[][] data;

    public MemoryTable(string source, string[] names, double[][] columns)
        : base(source, new TableOptions())
    {
        bool isRagged = columns.Any(column => column.Length != columns[0].Length);
        bool hasInfinity = columns.Any(column => column.Any(double.IsInfinity));
        if (columns.Length == 0 || isRagged || hasInfinity)
        {
            throw new InputException(
                "a table needs columns of one length, without infinite values. Use NaN for a missing reading.");
        }

        HeaderRows = [names];
        data = columns;
    }

    internal override int Width => data.Length;

    private protected override IReadOnlyList<string[]> HeaderRows { get; }

    public static MemoryTable FromRows(string source, string[] names, IReadOnlyList<double[]> rows)
    {
        var columns = new double[names.Length][];
        for (int column = 0; column < names.Length; column++)
        {
            columns[column] = [.. rows.Select(row => row[column])];
        }

        return new MemoryTable(source, names, columns);
    }

    internal override IEnumerable<Chunk> Stream(int[] columns)
    {
        int rows = data[0].Length;
        for (int start = 0; start < rows; start += ChunkRows)
        {
            int end = Math.Min(start + ChunkRows, rows);
            double[][] values = Array.ConvertAll(columns, column => data[column][start..end]);
            long[] lines = [.. Enumerable.Range(start + 1, end - start).Select(line => (long)line)];
            yield return new Chunk(values, lines);
        }
    }
}
