using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Chm.Core.Numerics.Simd;

namespace Chm.Core.Numerics;

/// <summary>
/// Algebra on matrices of a few rows, into buffers that the caller owns, for code that runs every step.
/// </summary>
internal static class SmallMatrices
{
    /// <summary>C = A·B.</summary>
    public static void Multiply(Matrix a, Matrix b, Matrix c) => Product(AsIs(a), AsIs(b), a.Columns, c);

    /// <summary>C = I + factor·A·B, for square matrices.</summary>
    public static void MultiplyPlusIdentity(double factor, Matrix a, Matrix b, Matrix c) =>
        Product(AsIs(a), AsIs(b), a.Columns, c, factor, diagonal: 1);

    /// <summary>C = Aᵀ·B.</summary>
    public static void TransposeMultiply(Matrix a, Matrix b, Matrix c) => Product(Transposed(a), AsIs(b), a.Rows, c);

    /// <summary>C = A·Bᵀ.</summary>
    public static void MultiplyTransposed(Matrix a, Matrix b, Matrix c) =>
        Product(AsIs(a), Transposed(b), a.Columns, c);

    /// <summary>y += A·x.</summary>
    public static void AddTimes(Matrix a, ReadOnlySpan<double> x, Span<double> y)
    {
        for (int i = 0; i < a.Rows; i++)
        {
            y[i] += Dot(a[i], x);
        }
    }

    /// <summary>y += factor·Aᵀx, over the length of y.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddTransposeTimes(double factor, Matrix a, ReadOnlySpan<double> x, Span<double> y)
    {
        x = x[..a.Rows];
        int stride = a.Columns;
        if (y.Length > stride)
        {
            throw new ArgumentException("The vector is too long.");
        }

        ref double entries = ref MemoryMarshal.GetArrayDataReference(a.Data);
        ref double result = ref MemoryMarshal.GetReference(y);
        int j = 0;
        for (; j <= y.Length - Width; j += Width)
        {
            var sum = Load(ref result, j);
            for (int i = 0; i < x.Length; i++)
            {
                sum = Vector.MultiplyAddEstimate(new(factor * x[i]), Load(ref entries, (i * stride) + j), sum);
            }

            Store(ref result, j, sum);
        }

        for (; j < y.Length; j++)
        {
            double sum = 0;
            for (int i = 0; i < x.Length; i++)
            {
                sum += x[i] * Unsafe.Add(ref entries, (i * stride) + j);
            }

            y[j] += factor * sum;
        }
    }

    /// <summary>The inner product over the length of <paramref name="a"/>, inlined for short vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    /// <summary>The largest sum of magnitudes in a row, which bounds every eigenvalue.</summary>
    public static double Norm(Matrix a)
    {
        double norm = 0;
        for (int i = 0; i < a.Rows; i++)
        {
            double sum = 0;
            foreach (double entry in a[i])
            {
                sum += Math.Abs(entry);
            }

            norm = Math.Max(norm, sum);
        }

        return norm;
    }

    /// <summary>
    /// Factors PA = LU in place, by Gaussian elimination with partial pivoting. False if A is singular.
    /// </summary>
    /// <param name="a">A. It is left holding U, and below the diagonal L, whose own diagonal is 1.</param>
    /// <param name="pivots">Receives P: step k swapped rows k and pivots[k].</param>
    public static bool Factor(Matrix a, Span<int> pivots)
    {
        for (int k = 0; k < a.Rows; k++)
        {
            pivots[k] = RowOfLargestEntry(a, k);
            SwapRows(a, k, pivots[k]);
            double pivot = a[k, k];
            if (pivot == 0 || !double.IsFinite(pivot))
            {
                return false;
            }

            for (int i = k + 1; i < a.Rows; i++)
            {
                a[i, k] /= pivot;
                VectorMath.AddScaled(-a[i, k], a[k][(k + 1)..], a[i][(k + 1)..]);
            }
        }

        return true;
    }

    /// <summary>v ← A⁻¹v, from the result of <see cref="Factor"/>.</summary>
    public static void Solve(Matrix factors, ReadOnlySpan<int> pivots, Span<double> v)
    {
        // v ← L⁻¹Pv.
        for (int i = 0; i < factors.Rows; i++)
        {
            (v[i], v[pivots[i]]) = (v[pivots[i]], v[i]);
            v[i] -= Dot(v[..i], factors[i]);
        }

        // v ← U⁻¹v.
        for (int i = factors.Rows - 1; i >= 0; i--)
        {
            v[i] = (v[i] - Dot(factors[i][(i + 1)..], v[(i + 1)..])) / factors[i, i];
        }
    }

    /// <summary>The row, from the diagonal down, whose entry in this column has the largest magnitude.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int RowOfLargestEntry(Matrix a, int column)
    {
        int largest = column;
        for (int i = column + 1; i < a.Rows; i++)
        {
            if (Math.Abs(a[i, column]) > Math.Abs(a[largest, column]))
            {
                largest = i;
            }
        }

        return largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SwapRows(Matrix a, int first, int second)
    {
        for (int j = 0; j < a.Columns; j++)
        {
            (a[first, j], a[second, j]) = (a[second, j], a[first, j]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Operand AsIs(Matrix matrix) => new(matrix.Data, RowStep: matrix.Columns, ColumnStep: 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Operand Transposed(Matrix matrix) => new(matrix.Data, RowStep: 1, ColumnStep: matrix.Columns);

    /// <summary>C = factor·A·B + diagonal·I, where A has <paramref name="inner"/> columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Product(Operand a, Operand b, int inner, Matrix c, double factor = 1, double diagonal = 0)
    {
        int rows = c.Rows, columns = c.Columns;
        if (a.Data.Length != rows * inner || b.Data.Length != inner * columns)
        {
            throw new ArgumentException("The matrices do not conform.");
        }

        ref double left = ref MemoryMarshal.GetArrayDataReference(a.Data);
        ref double right = ref MemoryMarshal.GetArrayDataReference(b.Data);
        ref double result = ref MemoryMarshal.GetArrayDataReference(c.Data);
        nint alongRow = a.ColumnStep, downColumn = b.RowStep;
        for (nint i = 0; i < rows; i++)
        {
            // Where the rows of B are contiguous, a whole vector of entries of C is summed at once.
            // In both loops p is the place of A[i, k], and q that of B[k, j].
            nint j = 0;
            for (; b.ColumnStep == 1 && j <= columns - Width; j += Width)
            {
                var sum = Vector<double>.Zero;
                for (nint k = 0, p = i * a.RowStep, q = j; k < inner; k++, p += alongRow, q += downColumn)
                {
                    sum = Vector.MultiplyAddEstimate(new(Unsafe.Add(ref left, p)), Load(ref right, q), sum);
                }

                var onDiagonal = Vector.Equals<double>(Vector<double>.Indices, new Vector<double>(i - j));
                var entries = Vector.MultiplyAddEstimate(sum, new(factor), onDiagonal & new Vector<double>(diagonal));
                Store(ref result, (i * columns) + j, entries);
            }

            for (; j < columns; j++)
            {
                double sum = 0;
                nint p = i * a.RowStep, q = j * b.ColumnStep;
                for (nint k = 0; k < inner; k++, p += alongRow, q += downColumn)
                {
                    sum += Unsafe.Add(ref left, p) * Unsafe.Add(ref right, q);
                }

                Unsafe.Add(ref result, (i * columns) + j) = (factor * sum) + (i == j ? diagonal : 0);
            }
        }
    }

    /// <summary>A matrix or its transpose, with entry (i, j) at i·RowStep + j·ColumnStep.</summary>
    private readonly record struct Operand(double[] Data, int RowStep, int ColumnStep);
}
