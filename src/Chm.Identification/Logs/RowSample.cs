using System.Runtime.CompilerServices;
using Chm.Core.Numerics;
using Chm.Core.Tables;

namespace Chm.Identification.Logs;

/// <summary>An evenly thinned sample of a stream of rows, of bounded size, with the exact count and extremes.</summary>
/// <param name="width">The number of columns.</param>
internal sealed class RowSample(int width)
{
    /// <summary>At this size every other row is dropped, and rows are taken half as often from then on.</summary>
    private const int Capacity = 4096;

    private List<SampledRow> rows = [];

    /// <summary>Row i of the sample is row i·stride of the stream.</summary>
    private long stride = 1;

    /// <summary>The number of rows in the stream.</summary>
    public long Total { get; private set; }

    /// <summary>The least value of each column in the stream.</summary>
    public double[] Low { get; } = [.. Enumerable.Repeat(double.PositiveInfinity, width)];

    /// <summary>The greatest value of each column in the stream.</summary>
    public double[] High { get; } = [.. Enumerable.Repeat(double.NegativeInfinity, width)];

    public IReadOnlyList<double[]> Rows => rows.ConvertAll(row => row.Values);

    /// <summary>The next row to take, counted from the start of the chunk that is being added.</summary>
    private long NextRow => (rows.Count * stride) - Total;

    /// <summary>One column of the sample.</summary>
    public double[] Column(int column) => [.. rows.Select(row => row.Values[column])];

    /// <summary>At most so many rows of the sample, evenly spread.</summary>
    public Chunk Thin(int most)
    {
        double[][] columns = [.. Enumerable.Range(0, width).Select(Column)];
        long[] lines = [.. rows.Select(row => row.Line)];
        return new Chunk(columns, lines).Take(Statistics.Spread(rows.Count, most));
    }

    public void Add(Chunk chunk)
    {
        for (int column = 0; column < width; column++)
        {
            ExtendRange(column, chunk.Columns[column]);
        }

        while (NextRow < chunk.Count)
        {
            int row = (int)NextRow;
            rows.Add(new SampledRow(chunk.Row(row), chunk.Lines[row]));
            if (rows.Count == Capacity)
            {
                rows = [.. rows.Where((_, index) => index % 2 == 0)];
                stride *= 2;
            }
        }

        Total += chunk.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ExtendRange(int column, double[] values)
    {
        double low = Low[column];
        double high = High[column];
        foreach (double value in values)
        {
            low = value < low ? value : low;
            high = value > high ? value : high;
        }

        Low[column] = low;
        High[column] = high;
    }

    /// <summary>A row's values, and its line in its file.</summary>
    private sealed record SampledRow(double[] Values, long Line);
}
