namespace Chm.Core.Tables;

/// <summary>A table over arrays. Its "lines" are row numbers from 1.</summary>
internal sealed class MemoryTable : Table
{
    private readonly double[][] data;

    public MemoryTable(string source, string[] names, double[][] columns)
        : base(source, new TableOptions())
    {
        (HeaderRows, data) = ([names], columns);
        if (columns.Length == 0 || columns.Any(c => c.Length != columns[0].Length || c.Any(double.IsInfinity)))
        {
            throw new InputException("a table needs columns of one length, without infinite values. Use NaN for a missing reading.");
        }
    }

    internal override int Width => data.Length;

    private protected override IReadOnlyList<string[]> HeaderRows { get; }

    public static MemoryTable FromRows(string source, string[] names, IReadOnlyList<double[]> rows) =>
        new(source, names, [.. names.Select((_, c) => rows.Select(row => row[c]).ToArray())]);

    internal override IEnumerable<Chunk> Stream(int[] columns)
    {
        for (int start = 0; start < data[0].Length; start += ChunkRows)
        {
            int end = Math.Min(start + ChunkRows, data[0].Length);
            yield return new Chunk([.. columns.Select(c => data[c][start..end])], [.. Enumerable.Range(start + 1, end - start).Select(line => (long)line)]);
        }
    }
}
