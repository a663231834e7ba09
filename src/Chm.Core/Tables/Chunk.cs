namespace Chm.Core.Tables;

/// <summary>Consecutive rows of some columns, with NaN for "no reading" and each row's line in its file.</summary>
internal sealed record Chunk(double[][] Columns, long[] Lines)
{
    public int Count => Lines.Length;

    public static Chunk Join(IReadOnlyList<Chunk> chunks, int width) =>
        new([.. Enumerable.Range(0, width).Select(c => Concatenate(chunks.Select(chunk => chunk.Columns[c])))], Concatenate(chunks.Select(chunk => chunk.Lines)));

    public double[] Row(int row) => Array.ConvertAll(Columns, column => column[row]);

    public Chunk Take(int[] rows) => new([.. Columns.Select(column => Array.ConvertAll(rows, r => column[r]))], Array.ConvertAll(rows, r => Lines[r]));

    /// <summary>The rows that have a reading in every column.</summary>
    public Chunk Complete() => Columns.All(column => Numerics.VectorMath.AllFinite(column))
        ? this
        : Take([.. Enumerable.Range(0, Count).Where(r => Array.TrueForAll(Columns, column => double.IsFinite(column[r])))]);

    private static T[] Concatenate<T>(IEnumerable<T[]> parts)
    {
        var all = new T[parts.Sum(part => part.Length)];
        int at = 0;
        foreach (var part in parts)
        {
            part.CopyTo(all, at);
            at += part.Length;
        }

        return all;
    }
}
