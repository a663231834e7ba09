using Chm.Core.Numerics;
using Chm.Core.Tables;

namespace Chm.Identification.Koopman;

/// <summary>An evenly thinned sample of a stream of rows, of bounded size, with the exact count and extremes.</summary>
internal sealed class RowSample(int width)
{
    private const int Most = 4096;

    private readonly List<(double[] Values, long Line)> rows = [];
    private long stride = 1;

    public long Total { get; private set; }

    public double[] Low { get; } = [.. Enumerable.Repeat(double.PositiveInfinity, width)];

    public double[] High { get; } = [.. Enumerable.Repeat(double.NegativeInfinity, width)];

    public IReadOnlyList<double[]> Rows => rows.ConvertAll(row => row.Values);

    public Chunk Thin(int most) => new Chunk([.. Enumerable.Range(0, width).Select(c => rows.Select(row => row.Values[c]).ToArray())], [.. rows.Select(row => row.Line)]).Take(Statistics.Spread(rows.Count, most));

    public void Add(Chunk chunk)
    {
        for (int c = 0; c < width; c++)
        {
            (Low[c], High[c]) = Extend(chunk.Columns[c], Low[c], High[c]);
        }

        for (long r = (rows.Count * stride) - Total; r < chunk.Count; r = (rows.Count * stride) - Total)
        {
            rows.Add((chunk.Row((int)r), chunk.Lines[r]));
            if (rows.Count == Most)
            {
                int index = 0;
                rows.RemoveAll(_ => index++ % 2 == 1);
                stride *= 2;
            }
        }

        Total += chunk.Count;
    }

    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)]
    private static (double Low, double High) Extend(double[] values, double low, double high)
    {
        foreach (double value in values)
        {
            (low, high) = (value < low ? value : low, value > high ? value : high);
        }

        return (low, high);
    }
}
