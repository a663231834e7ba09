using System.Numerics;
using System.Runtime.CompilerServices;

namespace Chm.Core.Numerics;

/// <summary>
/// C += A·Bᵀ in managed code. Entry (i, j) gains the inner product of row i of A and row j of B. The rows are cut into
/// pieces that fit the caches, and C into tiles whose sums fit the registers.
/// </summary>
internal static unsafe class TiledProduct
{
    // Twelve inner products at once, with their four operands, fill the sixteen vector registers of AVX2.
    private const int TileRows = 3;
    private const int TileColumns = 4;

    // A strip of three rows of A then stays in the first-level cache, and a panel of B in the second.
    private const int PieceLength = 512;
    private const int PanelRows = 64;

    /// <param name="a">A.</param>
    /// <param name="b">B.</param>
    /// <param name="c">C.</param>
    /// <param name="lowerOnly">Whether to skip the tiles above the diagonal that ends at C's last entry.</param>
    public static void Add(PinnedBlock a, PinnedBlock b, PinnedBlock c, bool lowerOnly)
    {
        for (int k = 0; k < a.Columns; k += PieceLength)
        {
            int length = Math.Min(PieceLength, a.Columns - k);
            for (int panel = 0; panel < b.Rows; panel += PanelRows)
            {
                for (int i = 0; i < a.Rows; i += TileRows)
                {
                    int rows = Math.Min(TileRows, a.Rows - i);
                    var strip = a.Part(i, k, rows, length);

                    int rowsBelow = a.Rows - (i + rows);
                    int columnsNeeded = lowerOnly ? c.Columns - rowsBelow : c.Columns;
                    int end = Math.Min(panel + PanelRows, columnsNeeded);
                    for (int j = panel; j < end; j += TileColumns)
                    {
                        int columns = Math.Min(TileColumns, end - j);
                        AddTile(strip, b.Part(j, k, columns, length), c.Part(i, j, rows, columns));
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddTile(in PinnedBlock a, in PinnedBlock b, in PinnedBlock c)
    {
        // A partial tile repeats its last row, so that one loop serves every tile. The spare sums are dropped.
        double* a0 = a.Start, a1 = RowOrLast(a, 1), a2 = RowOrLast(a, 2);
        double* b0 = b.Start, b1 = RowOrLast(b, 1), b2 = RowOrLast(b, 2), b3 = RowOrLast(b, 3);
        int length = a.Columns;

        // The sums are separate locals, since only those are kept in registers.
        Vector<double> c00 = default, c01 = default, c02 = default, c03 = default;
        Vector<double> c10 = default, c11 = default, c12 = default, c13 = default;
        Vector<double> c20 = default, c21 = default, c22 = default, c23 = default;
        nint k = 0;
        for (nint last = length - Simd.Width; k <= last; k += Simd.Width)
        {
            Vector<double> x0 = Vector.Load(a0 + k), x1 = Vector.Load(a1 + k), x2 = Vector.Load(a2 + k);

            var y = Vector.Load(b0 + k);
            c00 = Vector.MultiplyAddEstimate(x0, y, c00);
            c10 = Vector.MultiplyAddEstimate(x1, y, c10);
            c20 = Vector.MultiplyAddEstimate(x2, y, c20);

            y = Vector.Load(b1 + k);
            c01 = Vector.MultiplyAddEstimate(x0, y, c01);
            c11 = Vector.MultiplyAddEstimate(x1, y, c11);
            c21 = Vector.MultiplyAddEstimate(x2, y, c21);

            y = Vector.Load(b2 + k);
            c02 = Vector.MultiplyAddEstimate(x0, y, c02);
            c12 = Vector.MultiplyAddEstimate(x1, y, c12);
            c22 = Vector.MultiplyAddEstimate(x2, y, c22);

            y = Vector.Load(b3 + k);
            c03 = Vector.MultiplyAddEstimate(x0, y, c03);
            c13 = Vector.MultiplyAddEstimate(x1, y, c13);
            c23 = Vector.MultiplyAddEstimate(x2, y, c23);
        }

        ReadOnlySpan<double> sums =
        [
            Vector.Sum(c00), Vector.Sum(c01), Vector.Sum(c02), Vector.Sum(c03),
            Vector.Sum(c10), Vector.Sum(c11), Vector.Sum(c12), Vector.Sum(c13),
            Vector.Sum(c20), Vector.Sum(c21), Vector.Sum(c22), Vector.Sum(c23),
        ];

        // Each sum still lacks the products past the last whole vector.
        for (int i = 0; i < a.Rows; i++)
        {
            double* rowOfA = a.Row(i), rowOfC = c.Row(i);
            for (int j = 0; j < b.Rows; j++)
            {
                double* rowOfB = b.Row(j);
                double sum = sums[(TileColumns * i) + j];
                for (nint rest = k; rest < length; rest++)
                {
                    sum += rowOfA[rest] * rowOfB[rest];
                }

                rowOfC[j] += sum;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double* RowOrLast(in PinnedBlock block, int row) => block.Row(Math.Min(row, block.Rows - 1));
}
