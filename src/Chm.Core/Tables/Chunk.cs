using Chm.Core.Numerics;

namespace Chm.Core.Tables;

/// <summary>Consecutive rows of some columns.</summary>
/// <param name="Columns">The values of each column, with NaN for "no reading".</param>
/// <param name="Lines">Each row's line in its file.</param>
internal sealed record Chunk(double[][] Columns, long[] Lines)
{
    public int Count => Lines.Length;

    /// <summary>The rows of all the chunks in one. The width is given because there may be no chunks.</summary>
    public static Chunk Join(IReadOnlyList<Chunk> chunks, int width)
    {
        var joined = Zeros(width, chunks.Sum(chunk => chunk.Count));
        int start = 0;
        foreach (var chunk in chunks)
        {
            for (int column = 0; column < width; column++)
            {
                chunk.Columns[column].CopyTo(joined.Columns[column], start);
            }

            chunk.Lines.CopyTo(joined.Lines, start);
            start += chunk.Count;
        }

        return joined;
    }

    /// <summary>A chunk to be filled.</summary>
    public static Chunk Zeros(int width, int rows)
    {
        var columns = new double[width][];
        for (int column = 0; column < width; column++)
        {
            columns[column] = new double[rows];
        }

        return new Chunk(columns, new long[rows]);
    }

    public double[] Row(int row) => Array.ConvertAll(Columns, column => column[row]);

    /// <summary>A copy of the given rows, in the given order.</summary>
    public Chunk Take(int[] rows)
    {
        double[][] columns = Array.ConvertAll(Columns, column => Pick(column, rows));
        return new Chunk(columns, Pick(Lines, rows));
    }

    /// <summary>The rows that have a reading in every column.</summary>
    public Chunk Complete()
    {
        if (Columns.All(column => VectorMath.AllFinite(column)))
        {
            return this;
        }

        return Take([.. Enumerable.Range(0, Count).Where(IsComplete)]);
    }

    private static T[] Pick<T>(T[] values, int[] rows) => Array.ConvertAll(rows, row => values[row]);

    private bool IsComplete(int row) => Array.TrueForAll(Columns, column => double.IsFinite(column[row]));
}
