using System.Runtime.CompilerServices;
using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Logs;

/// <summary>
/// A sample of a stream of rows, of bounded size, with the exact count and extremes. It holds one row, drawn by lot,
/// of each run of consecutive rows. So it is spread evenly, and yet in step with no grid; see <see cref="Thinning"/>.
/// </summary>
/// <param name="width">The number of columns.</param>
internal sealed class RowSample(int width)
{
    /// <summary>At this size one of each two rows is dropped, and the runs are twice as long from then on.</summary>
    private const int Capacity = 4096;

    private List<SampledRow> rows = [];
    private RandomStream draws = Thinning.NewDraws();

    /// <summary>Row i of the sample is one of the run that starts at row i·runLength of the stream.</summary>
    private long runLength = 1;

    /// <summary>The next row of the stream to take.</summary>
    private long nextRow;

    /// <summary>The number of rows in the stream.</summary>
    public long Total { get; private set; }

    /// <summary>The least value of each column in the stream.</summary>
    public double[] Low { get; } = [.. Enumerable.Repeat(double.PositiveInfinity, width)];

    /// <summary>The greatest value of each column in the stream.</summary>
    public double[] High { get; } = [.. Enumerable.Repeat(double.NegativeInfinity, width)];

    public IReadOnlyList<double[]> Rows => rows.ConvertAll(row => row.Values);

    /// <summary>One column of the sample.</summary>
    public double[] Column(int column) => [.. rows.Select(row => row.Values[column])];

    public Chunk ToChunk() => new([.. Enumerable.Range(0, width).Select(Column)], [.. rows.Select(row => row.Line)]);

    /// <summary>At most so many rows of the sample, spread over all of it.</summary>
    public Chunk Thin(int most) => ToChunk().Take(Thinning.Indices(rows.Count, most));

    public void Add(Chunk chunk)
    {
        for (int column = 0; column < width; column++)
        {
            ExtendRange(column, chunk.Columns[column]);
        }

        while (nextRow < Total + chunk.Count)
        {
            int row = (int)(nextRow - Total);
            rows.Add(new SampledRow(chunk.Row(row), chunk.Lines[row]));
            if (rows.Count == Capacity)
            {
                rows = [.. rows.Chunk(2).Select(pair => pair[DrawBelow(2)])];
                runLength *= 2;
            }

            nextRow = (rows.Count * runLength) + DrawBelow(runLength);
        }

        Total += chunk.Count;
    }

    private long DrawBelow(long count) => (long)(draws.Uniform() * count);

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
