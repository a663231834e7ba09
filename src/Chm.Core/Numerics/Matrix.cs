using MathNet.Numerics.LinearAlgebra.Double;

namespace Chm.Core.Numerics;

/// <summary>
/// A row-major matrix whose rows are spans, for the SIMD kernels and for loops that must not allocate.
/// </summary>
internal sealed class Matrix(int rows, int columns, double[] data)
{
    // A transpose writes to this many rows at a time, which stay in the cache while it reads down the source.
    private const int TransposeStrip = 16;

    public Matrix(int rows, int columns)
        : this(rows, columns, new double[checked(rows * columns)])
    {
    }

    public int Rows => rows;

    public int Columns => columns;

    public double[] Data => data;

    public Span<double> this[int row] => data.AsSpan(row * columns, columns);

    public ref double this[int row, int column] => ref data[(row * columns) + column];

    public static Matrix Build(int rows, int columns, Func<int, int, double> entry)
    {
        var matrix = new Matrix(rows, columns);
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < columns; j++)
            {
                matrix[i, j] = entry(i, j);
            }
        }

        return matrix;
    }

    public static Matrix FromRows(IReadOnlyList<double[]> rows, int columns)
    {
        var matrix = new Matrix(rows.Count, columns);
        for (int i = 0; i < rows.Count; i++)
        {
            rows[i].CopyTo(matrix[i]);
        }

        return matrix;
    }

    public static Matrix Identity(int size) => Build(size, size, (i, j) => i == j ? 1 : 0);

    public static Matrix Diagonal(double[] values) =>
        Build(values.Length, values.Length, (i, j) => i == j ? values[i] : 0);

    public double[][] ToRows() => [.. Enumerable.Range(0, rows).Select(i => this[i].ToArray())];

    public Matrix Transpose()
    {
        var result = new Matrix(columns, rows);
        TransposeInto(result, 0, columns);
        return result;
    }

    /// <summary>Writes some consecutive columns as the first rows of <paramref name="result"/>.</summary>
    public void TransposeInto(Matrix result, int first, int count)
    {
        for (int start = 0; start < count; start += TransposeStrip)
        {
            int end = Math.Min(start + TransposeStrip, count);
            for (int i = 0; i < rows; i++)
            {
                for (int j = start; j < end; j++)
                {
                    result[j, i] = this[i, first + j];
                }
            }
        }
    }

    /// <summary>M·v.</summary>
    public double[] Times(ReadOnlySpan<double> vector)
    {
        double[] result = new double[rows];
        for (int i = 0; i < rows; i++)
        {
            result[i] = VectorMath.Dot(this[i], vector);
        }

        return result;
    }

    /// <summary>Σ weights[i]·row i. Rows of weight zero are not read, so they may hold NaN.</summary>
    public double[] Combine(ReadOnlySpan<double> weights)
    {
        double[] result = new double[columns];
        for (int i = 0; i < rows; i++)
        {
            if (weights[i] != 0)
            {
                VectorMath.AddScaled(weights[i], this[i], result);
            }
        }

        return result;
    }

    /// <summary>M·Bᵀ: the inner products of the rows.</summary>
    public Matrix TimesTransposed(Matrix other)
    {
        var result = new Matrix(rows, other.Rows);
        Dense.AddProductsInParallel(this, other, result);
        return result;
    }

    /// <summary>M·Mᵀ.</summary>
    public Matrix Gram() => TimesTransposed(this);

    /// <summary>Makes the matrix symmetric, by copying its lower triangle over its upper.</summary>
    public void MirrorLowerTriangle()
    {
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < i; j++)
            {
                this[j, i] = this[i, j];
            }
        }
    }

    /// <summary>A copy for Math.NET, which stores by columns.</summary>
    public MathNet.Numerics.LinearAlgebra.Matrix<double> ToMathNet() =>
        new DenseMatrix(rows, columns, Transpose().Data);
}
