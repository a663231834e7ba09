namespace Chm.Core.Numerics;

/// <summary>
/// The seam for the one large product, C += A·Bᵀ. It goes to a native BLAS where one is loaded and the product is
/// large, and otherwise to <see cref="TiledProduct"/>. The result does not depend on the number of threads.
/// </summary>
internal static unsafe class Dense
{
    /// <summary>
    /// Spare columns for an operand, so that its rows are not a power of two apart and do not compete for one set of
    /// the cache.
    /// </summary>
    public const int Padding = 8;

    // The multiplications that it takes to repay loading the native library, and waking other threads.
    private const double LeastNativeWork = 2e6;
    private const double LeastParallelWork = 2e7;

    // A thread takes this many rows of C at a time, however many threads there are.
    private const int BandRows = 96;

    /// <summary>
    /// C += A·Bᵀ over the first <paramref name="length"/> columns. If A is B, only C's lower triangle is valid.
    /// </summary>
    public static void AddProducts(Matrix a, Matrix b, int length, Matrix c) =>
        AddBand(a, 0, a.Rows, b, length, c, BlasFor(Work(a, b, length)));

    /// <summary>C += A·Bᵀ, on several threads if it is large. If A is B, C is left symmetric.</summary>
    public static void AddProductsInParallel(Matrix a, Matrix b, Matrix c)
    {
        double work = Work(a, b, a.Columns);
        var blas = BlasFor(work);
        if (work < LeastParallelWork)
        {
            AddBand(a, 0, a.Rows, b, a.Columns, c, blas);
        }
        else
        {
            // The lowest bands of a triangle are the longest, so they start first.
            int bands = (a.Rows + BandRows - 1) / BandRows;
            Workers.For(bands, i =>
            {
                int from = (bands - 1 - i) * BandRows;
                int to = Math.Min(from + BandRows, a.Rows);
                AddBand(a, from, to, b, a.Columns, c, blas);
            });
        }

        if (ReferenceEquals(a, b))
        {
            c.MirrorLowerTriangle();
        }
    }

    /// <summary>Does <see cref="AddProducts"/> for the rows of C in [from, to).</summary>
    internal static void AddBand(Matrix a, int from, int to, Matrix b, int length, Matrix c, NativeBlas? blas)
    {
        if (length > a.Columns || length > b.Columns || c.Rows != a.Rows || c.Columns != b.Rows)
        {
            throw new ArgumentException("The matrices do not conform.");
        }

        bool symmetric = ReferenceEquals(a, b);
        int rows = to - from;
        int columns = symmetric ? to : b.Rows;
        if (length == 0 || rows == 0 || columns == 0)
        {
            return;
        }

        fixed (double* startOfA = a.Data, startOfB = b.Data, startOfC = c.Data)
        {
            var left = new PinnedBlock(startOfA + ((long)from * a.Columns), a.Columns, rows, length);
            var right = new PinnedBlock(startOfB, b.Columns, columns, length);
            var result = new PinnedBlock(startOfC + ((long)from * c.Columns), c.Columns, rows, columns);
            if (blas is null)
            {
                TiledProduct.Add(left, right, result, lowerOnly: symmetric);
            }
            else if (symmetric)
            {
                // A band of a triangle is a rectangle, and then a smaller triangle on the diagonal.
                blas.AddProducts(left, right.Part(0, 0, from, length), result.Part(0, 0, rows, from));
                blas.AddGram(left, result.Part(0, from, rows, rows));
            }
            else
            {
                blas.AddProducts(left, right, result);
            }
        }
    }

    private static double Work(Matrix a, Matrix b, int length) => (double)a.Rows * b.Rows * length;

    private static NativeBlas? BlasFor(double work) => work >= LeastNativeWork ? NativeBlas.Instance : null;
}
