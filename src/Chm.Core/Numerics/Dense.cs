using System.Numerics;
using System.Runtime.CompilerServices;

namespace Chm.Core.Numerics;

/// <summary>
/// The seam for the one large product, C += A·Bᵀ. It goes to a native BLAS where one is loaded and the product is
/// large, and otherwise to a managed FMA kernel. The result does not depend on the number of threads.
/// </summary>
internal static unsafe class Dense
{
    /// <summary>Spare columns for an operand, so that its rows are not a power of two apart and do not compete for one set of the cache.</summary>
    public const int Padding = 8;

    // A strip of three rows of A then stays in the first-level cache, and a panel of B in the second.
    private const int Depth = 512, Panel = 64, Band = 96;
    private const double SmallestNative = 2e6;

    /// <summary>C += A·Bᵀ over the first <paramref name="length"/> columns. If A is B, only C's lower triangle is valid.</summary>
    public static void AddProducts(Matrix a, Matrix b, int length, Matrix c) => AddBand(a, 0, a.Rows, b, length, c, BlasFor((double)a.Rows * b.Rows * length));

    public static void AddProductsInParallel(Matrix a, Matrix b, Matrix c)
    {
        double work = (double)a.Rows * b.Rows * a.Columns;
        var blas = BlasFor(work);
        int bands = (a.Rows + Band - 1) / Band;
        if (work < 2e7)
        {
            AddBand(a, 0, a.Rows, b, a.Columns, c, blas);
        }
        else
        {
            Workers.For(bands, i => AddBand(a, (bands - 1 - i) * Band, Math.Min((bands - i) * Band, a.Rows), b, a.Columns, c, blas));
        }

        if (ReferenceEquals(a, b))
        {
            c.MirrorLowerTriangle();
        }
    }

    internal static void AddBand(Matrix a, int from, int to, Matrix b, int length, Matrix c, NativeBlas? blas)
    {
        if (length > a.Columns || length > b.Columns || c.Rows != a.Rows || c.Columns != b.Rows)
        {
            throw new ArgumentException("The matrices do not conform.");
        }

        bool symmetric = ReferenceEquals(a, b);
        int columns = symmetric ? to : b.Rows;
        if (length == 0 || from == to || columns == 0)
        {
            return;
        }

        fixed (double* pa = a.Data, pb = b.Data, pc = c.Data)
        {
            if (blas is not null)
            {
                double* left = pa + ((long)from * a.Columns), result = pc + ((long)from * c.Columns);
                blas.AddProducts(left, a.Columns, to - from, pb, b.Columns, symmetric ? from : columns, length, result, c.Columns);
                if (symmetric)
                {
                    blas.AddGram(left, a.Columns, to - from, length, result + from, c.Columns);
                }

                return;
            }

            for (int k = 0; k < length; k += Depth)
            {
                for (int panel = 0; panel < columns; panel += Panel)
                {
                    for (int i = from; i < to; i += 3)
                    {
                        int end = Math.Min(panel + Panel, symmetric ? Math.Min(i + 3, to) : columns);
                        for (int j = panel; j < end; j += 4)
                        {
                            Tile(pa + ((long)i * a.Columns) + k, a.Columns, Math.Min(3, to - i), pb + ((long)j * b.Columns) + k, b.Columns, Math.Min(4, end - j), Math.Min(Depth, length - k), pc + ((long)i * c.Columns) + j, c.Columns);
                        }
                    }
                }
            }
        }
    }

    private static NativeBlas? BlasFor(double work) => work >= SmallestNative ? NativeBlas.Instance : null;

    // Twelve inner products at once fill the sixteen vector registers of AVX2. A partial tile repeats its last row.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Tile(double* a, int strideA, int rows, double* b, int strideB, int columns, int length, double* c, int strideC)
    {
        double* a1 = a + (Math.Min(1, rows - 1) * strideA), a2 = a + ((rows - 1) * strideA);
        double* b1 = b + (Math.Min(1, columns - 1) * strideB), b2 = b + (Math.Min(2, columns - 1) * strideB), b3 = b + ((columns - 1) * strideB);
        Vector<double> c00 = default, c01 = default, c02 = default, c03 = default, c10 = default, c11 = default;
        Vector<double> c12 = default, c13 = default, c20 = default, c21 = default, c22 = default, c23 = default;
        nint k = 0;
        for (nint last = length - Vector<double>.Count; k <= last; k += Vector<double>.Count)
        {
            Vector<double> x0 = Vector.Load(a + k), x1 = Vector.Load(a1 + k), x2 = Vector.Load(a2 + k), y = Vector.Load(b + k);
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

        Sums sums = default;
        (sums[0], sums[1], sums[2], sums[3]) = (Vector.Sum(c00), Vector.Sum(c01), Vector.Sum(c02), Vector.Sum(c03));
        (sums[4], sums[5], sums[6], sums[7]) = (Vector.Sum(c10), Vector.Sum(c11), Vector.Sum(c12), Vector.Sum(c13));
        (sums[8], sums[9], sums[10], sums[11]) = (Vector.Sum(c20), Vector.Sum(c21), Vector.Sum(c22), Vector.Sum(c23));
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < columns; j++)
            {
                double sum = sums[(4 * i) + j];
                for (nint rest = k; rest < length; rest++)
                {
                    sum += a[(i * strideA) + rest] * b[(j * strideB) + rest];
                }

                c[(i * strideC) + j] += sum;
            }
        }
    }

    [InlineArray(12)]
    private struct Sums
    {
        private double first;
    }
}
