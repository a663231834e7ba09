namespace Chm.Core.Numerics;

/// <summary>
/// Reduces a symmetric matrix to tridiagonal form. Reflection k, H = I − 2vvᵀ for a unit vector v, clears row and
/// column k beyond the entry next to the diagonal.
/// </summary>
internal static class Householder
{
    // The squares of a shorter row would underflow, so it counts as cleared already.
    private const double NegligibleNorm = 1e-150;

    /// <summary>Returns the orthogonal Q for which Q·A·Qᵀ is tridiagonal.</summary>
    /// <param name="a">A. Right of the diagonal, row k is left holding the vector of reflection k.</param>
    /// <param name="diagonal">Receives the diagonal.</param>
    /// <param name="offDiagonal">Zero on entry. Entry k receives the element that joins rows k and k + 1.</param>
    public static Matrix Tridiagonalize(Matrix a, double[] diagonal, double[] offDiagonal)
    {
        double[] work = new double[a.Rows];
        for (int k = 0; k < a.Rows; k++)
        {
            diagonal[k] = a[k, k];
            var v = a[k][(k + 1)..];
            double norm = Math.Sqrt(VectorMath.Dot(v, v));
            if (norm < NegligibleNorm)
            {
                v.Clear();
                continue;
            }

            // The row is reflected onto ±norm·e₁, with the sign that avoids cancellation in v.
            offDiagonal[k] = -Math.CopySign(norm, v[0]);
            v[0] -= offDiagonal[k];
            VectorMath.Scale(1 / Math.Sqrt(VectorMath.Dot(v, v)), v, v);
            ReflectTrailingBlock(a, k + 1, v, work.AsSpan(0, v.Length));
        }

        return ProductOfReflections(a);
    }

    /// <summary>B ← HBH = B − vwᵀ − wvᵀ for the block from (first, first), where w = 2Bv − (2vᵀBv)·v.</summary>
    private static void ReflectTrailingBlock(Matrix a, int first, ReadOnlySpan<double> v, Span<double> w)
    {
        for (int i = 0; i < v.Length; i++)
        {
            w[i] = 2 * VectorMath.Dot(v, a[first + i][first..]);
        }

        VectorMath.AddScaled(-VectorMath.Dot(v, w), v, w);
        for (int i = 0; i < v.Length; i++)
        {
            var row = a[first + i][first..];
            VectorMath.AddScaled(-v[i], w, row);
            VectorMath.AddScaled(-w[i], v, row);
        }
    }

    /// <summary>Q = … H₁H₀, row by row. Only the reflections before i act on row i of the identity.</summary>
    private static Matrix ProductOfReflections(Matrix reflections)
    {
        int n = reflections.Rows;
        var q = new Matrix(n, n);
        for (int i = 0; i < n; i++)
        {
            q[i, i] = 1;
            for (int k = i - 1; k >= 0; k--)
            {
                var v = reflections[k][(k + 1)..];
                var row = q[i][(k + 1)..];
                VectorMath.AddScaled(-2 * VectorMath.Dot(v, row), v, row);
            }
        }

        return q;
    }
}
