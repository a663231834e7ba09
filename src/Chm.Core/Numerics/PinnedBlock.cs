namespace Chm.Core.Numerics;

/// <summary>A rectangular part of a row-major matrix that the caller has pinned in memory.</summary>
internal readonly unsafe struct PinnedBlock(double* start, int stride, int rows, int columns)
{
    public readonly double* Start = start;

    /// <summary>The distance from one row to the next, in entries.</summary>
    public readonly int Stride = stride;

    public readonly int Rows = rows;

    public readonly int Columns = columns;

    public double* Row(int row) => Start + ((long)row * Stride);

    /// <summary>The block of the given size whose first entry is (row, column).</summary>
    public PinnedBlock Part(int row, int column, int rows, int columns) =>
        new(Row(row) + column, Stride, rows, columns);
}
