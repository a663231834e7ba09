using System.Numerics;
using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>Small complex matrices, stored by rows.</summary>
internal static class ComplexMatrices
{
    /// <summary>|z|², which needs no root.</summary>
    public static double Power(Complex z) => (z.Real * z.Real) + (z.Imaginary * z.Imaginary);

    /// <summary>Inverts in place, by Gauss–Jordan with row pivoting.</summary>
    /// <returns>The determinant. If it is zero, the inverse is not finite.</returns>
    public static Complex Invert(Span<Complex> matrix, int size)
    {
        Span<int> pivots = stackalloc int[size];
        var determinant = Complex.One;
        for (int k = 0; k < size; k++)
        {
            pivots[k] = LargestBelow(matrix, size, k);
            for (int j = 0; j < size; j++)
            {
                Swap(ref matrix[(k * size) + j], ref matrix[(pivots[k] * size) + j]);
            }

            var pivot = matrix[(k * size) + k];
            determinant *= pivots[k] == k ? pivot : -pivot;
            Eliminate(matrix, size, k);
        }

        // Swapping the rows of a matrix swaps the columns of its inverse.
        for (int k = size - 1; k >= 0; k--)
        {
            for (int i = 0; i < size; i++)
            {
                Swap(ref matrix[(i * size) + k], ref matrix[(i * size) + pivots[k]]);
            }
        }

        return determinant;
    }

    /// <summary>y += factor·x.</summary>
    public static void AddScaled(Complex factor, ReadOnlySpan<Complex> x, Span<Complex> y)
    {
        for (int j = 0; j < x.Length; j++)
        {
            y[j] += factor * x[j];
        }
    }

    /// <summary>A complex row times a column of a real matrix.</summary>
    public static Complex Dot(Complex[] row, Matrix matrix, int column)
    {
        var sum = Complex.Zero;
        for (int k = 0; k < row.Length; k++)
        {
            sum += row[k] * matrix[k, column];
        }

        return sum;
    }

    private static int LargestBelow(Span<Complex> matrix, int size, int column)
    {
        int largest = column;
        for (int i = column + 1; i < size; i++)
        {
            if (Power(matrix[(i * size) + column]) > Power(matrix[(largest * size) + column]))
            {
                largest = i;
            }
        }

        return largest;
    }

    // Column k of the identity takes the place of the column that is cleared.
    private static void Eliminate(Span<Complex> matrix, int size, int k)
    {
        var pivotRow = matrix.Slice(k * size, size);
        var reciprocal = Complex.Conjugate(pivotRow[k]) * (1 / Power(pivotRow[k]));
        pivotRow[k] = 1;
        foreach (ref var entry in pivotRow)
        {
            entry *= reciprocal;
        }

        for (int i = 0; i < size; i++)
        {
            if (i != k)
            {
                var row = matrix.Slice(i * size, size);
                var factor = row[k];
                row[k] = 0;
                AddScaled(-factor, pivotRow, row);
            }
        }
    }

    private static void Swap(ref Complex a, ref Complex b) => (a, b) = (b, a);
}
