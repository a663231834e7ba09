using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Chm.Core.Numerics;

/// <summary>Algebra on matrices of a few rows, into buffers that the caller owns, for code that runs every step.</summary>
internal static class SmallMatrices
{
    /// <summary>C = A·B.</summary>
    public static void Multiply(Matrix a, Matrix b, Matrix c) => Product(a, a.Columns, 1, b, b.Columns, 1, c, a.Columns);

    /// <summary>C = I + factor·A·B, for square matrices.</summary>
    public static void MultiplyPlusIdentity(double factor, Matrix a, Matrix b, Matrix c) => Product(a, a.Columns, 1, b, b.Columns, 1, c, a.Columns, factor, 1);

    /// <summary>C = Aᵀ·B.</summary>
    public static void TransposeMultiply(Matrix a, Matrix b, Matrix c) => Product(a, 1, a.Columns, b, b.Columns, 1, c, a.Rows);

    /// <summary>C = A·Bᵀ.</summary>
    public static void MultiplyTransposed(Matrix a, Matrix b, Matrix c) => Product(a, a.Columns, 1, b, 1, b.Columns, c, a.Columns);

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
        int j = 0, stride = y.Length <= a.Columns ? a.Columns : throw new ArgumentException("The vector is too long.");
        ref double entries = ref MemoryMarshal.GetArrayDataReference(a.Data), result = ref MemoryMarshal.GetReference(y);
        for (; j <= y.Length - Vector<double>.Count; j += Vector<double>.Count)
        {
            var sum = Vector.LoadUnsafe(ref result, (nuint)j);
            for (int i = 0; i < x.Length; i++)
            {
                sum = Vector.MultiplyAddEstimate(new Vector<double>(factor * x[i]), Vector.LoadUnsafe(ref entries, (nuint)((i * stride) + j)), sum);
            }

            sum.StoreUnsafe(ref result, (nuint)j);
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

    /// <summary>Overwrites A with its LU factors, by partial pivoting. False if A is singular.</summary>
    public static bool Factor(Matrix a, Span<int> pivots)
    {
        for (int k = 0; k < a.Rows; k++)
        {
            int pivot = k;
            for (int i = k + 1; i < a.Rows; i++)
            {
                pivot = Math.Abs(a[i, k]) > Math.Abs(a[pivot, k]) ? i : pivot;
            }

            pivots[k] = pivot;
            for (int j = 0; j < a.Columns; j++)
            {
                (a[k, j], a[pivot, j]) = (a[pivot, j], a[k, j]);
            }

            if (a[k, k] == 0 || !double.IsFinite(a[k, k]))
            {
                return false;
            }

            for (int i = k + 1; i < a.Rows; i++)
            {
                VectorMath.AddScaled(-(a[i, k] /= a[k, k]), a[k][(k + 1)..], a[i][(k + 1)..]);
            }
        }

        return true;
    }

    /// <summary>v ← A⁻¹v, from the result of <see cref="Factor"/>.</summary>
    public static void Solve(Matrix factors, ReadOnlySpan<int> pivots, Span<double> v)
    {
        int n = factors.Rows;
        for (int i = 0; i < n; i++)
        {
            (v[i], v[pivots[i]]) = (v[pivots[i]], v[i]);
            v[i] -= Dot(v[..i], factors[i]);
        }

        for (int i = n - 1; i >= 0; i--)
        {
            v[i] = (v[i] - Dot(factors[i][(i + 1)..], v[(i + 1)..])) / factors[i, i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Product(Matrix a, int aRow, int aStep, Matrix b, int bStep, int bColumn, Matrix c, int inner, double factor = 1, double diagonal = 0)
    {
        int rows = c.Rows, columns = c.Columns;
        if (a.Data.Length != rows * inner || b.Data.Length != inner * columns)
        {
            throw new ArgumentException("The matrices do not conform.");
        }

        ref double x = ref MemoryMarshal.GetArrayDataReference(a.Data), y = ref MemoryMarshal.GetArrayDataReference(b.Data), z = ref MemoryMarshal.GetArrayDataReference(c.Data);
        for (nint i = 0; i < rows; i++)
        {
            nint j = 0;
            for (; bColumn == 1 && j <= columns - Vector<double>.Count; j += Vector<double>.Count)
            {
                Vector<double> sum = default, identity = Vector.Equals<double>(Vector<double>.Indices, new Vector<double>(i - j)) & new Vector<double>(diagonal);
                for (nint k = 0, p = i * aRow, q = j; k < inner; k++, p += aStep, q += bStep)
                {
                    sum = Vector.MultiplyAddEstimate(new Vector<double>(Unsafe.Add(ref x, p)), Vector.LoadUnsafe(ref y, (nuint)q), sum);
                }

                Vector.MultiplyAddEstimate(sum, new Vector<double>(factor), identity).StoreUnsafe(ref z, (nuint)((i * columns) + j));
            }

            for (; j < columns; j++)
            {
                double sum = 0;
                for (nint k = 0, p = i * aRow, q = j * bColumn; k < inner; k++, p += aStep, q += bStep)
                {
                    sum += Unsafe.Add(ref x, p) * Unsafe.Add(ref y, q);
                }

                Unsafe.Add(ref z, (i * columns) + j) = (factor * sum) + (i == j ? diagonal : 0);
            }
        }
    }
}
