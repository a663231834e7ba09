namespace Chm.Core.Numerics;

/// <summary>
/// The eigenvalues and eigenvectors of a symmetric matrix, by LAPACK or by Householder reduction and implicit QL
/// on contiguous rows.
/// </summary>
internal sealed class SymmetricEigen
{
    public SymmetricEigen(Matrix matrix)
        : this(matrix, matrix.Rows >= 128 ? NativeBlas.Instance : null)
    {
    }

    public SymmetricEigen(Matrix matrix, NativeBlas? blas)
    {
        if (!VectorMath.AllFinite(matrix.Data))
        {
            throw new ConvergenceException("A matrix to be decomposed has entries that are not finite. Check the data and equations for overflow.");
        }

        int n = matrix.Rows;
        (Values, Vectors) = (new double[n], new Matrix(n, n, [.. matrix.Data]));
        if (blas is not null)
        {
            blas.Diagonalize(Vectors, Values);
            return;
        }

        double[] offDiagonal = new double[n];
        Vectors = Tridiagonalize(Vectors, Values, offDiagonal);
        Iterate(Values, offDiagonal, Vectors);
    }

    /// <summary>The eigenvalues, in no particular order.</summary>
    public double[] Values { get; }

    /// <summary>Row i is the unit eigenvector of value i.</summary>
    public Matrix Vectors { get; }

    /// <summary>The pseudo-inverse of a positive semidefinite matrix, scaled to a unit diagonal before its rank is judged.</summary>
    public static Matrix PseudoInverse(Matrix matrix, double tolerance = 1e-13)
    {
        int n = matrix.Rows;
        double[] scale = [.. Enumerable.Range(0, n).Select(i => matrix[i, i] > 0 ? 1 / Math.Sqrt(matrix[i, i]) : 0)];
        var eigen = new SymmetricEigen(Matrix.Build(n, n, (i, j) => matrix[i, j] * scale[i] * scale[j]));
        return Matrix.Build(n, n, (i, k) => eigen.Values[k] > tolerance * n ? scale[i] * eigen.Vectors[k, i] / Math.Sqrt(eigen.Values[k]) : 0).Gram();
    }

    // Returns Q with Q·A·Qᵀ tridiagonal. Row k of A is left holding the unit vector of reflection k.
    private static Matrix Tridiagonalize(Matrix a, double[] diagonal, double[] offDiagonal)
    {
        int n = a.Rows;
        double[] work = new double[n];
        for (int k = 0; k < n; k++)
        {
            diagonal[k] = a[k, k];
            Span<double> v = a[k][(k + 1)..], w = work.AsSpan(0, v.Length);
            double norm = Math.Sqrt(VectorMath.Dot(v, v));
            if (norm < 1e-150)
            {
                v.Clear();
                continue;
            }

            offDiagonal[k] = -Math.CopySign(norm, v[0]);
            v[0] -= offDiagonal[k];
            VectorMath.Scale(1 / Math.Sqrt(VectorMath.Dot(v, v)), v, v);
            for (int i = 0; i < v.Length; i++)
            {
                w[i] = 2 * VectorMath.Dot(v, a[k + 1 + i][(k + 1)..]);
            }

            VectorMath.AddScaled(-VectorMath.Dot(v, w), v, w);
            for (int i = 0; i < v.Length; i++)
            {
                var row = a[k + 1 + i][(k + 1)..];
                VectorMath.AddScaled(-v[i], w, row);
                VectorMath.AddScaled(-w[i], v, row);
            }
        }

        var q = new Matrix(n, n);
        for (int i = 0; i < n; i++)
        {
            q[i, i] = 1;
            for (int k = i - 1; k >= 0; k--)
            {
                Span<double> v = a[k][(k + 1)..], row = q[i][(k + 1)..];
                VectorMath.AddScaled(-2 * VectorMath.Dot(v, row), v, row);
            }
        }

        return q;
    }

    private static void Iterate(double[] d, double[] e, Matrix vectors)
    {
        int n = d.Length;
        double negligible = 1e-17 * d.Zip(e, (x, y) => Math.Abs(x) + Math.Abs(y)).DefaultIfEmpty().Max();
        for (int low = 0, sweeps = 0; low < n;)
        {
            int high = low;
            while (high < n - 1 && Math.Abs(e[high]) > negligible + (1.1e-16 * (Math.Abs(d[high]) + Math.Abs(d[high + 1]))))
            {
                high++;
            }

            if (high == low)
            {
                low++;
                continue;
            }

            if (++sweeps > 60 * n)
            {
                throw new ConvergenceException("The symmetric eigensolver did not converge.");
            }

            // One QL sweep with Wilkinson's shift, chasing the bulge from the bottom of the block to its top.
            double g = (d[low + 1] - d[low]) / (2 * e[low]), s = 1, c = 1, p = 0;
            g = d[high] - d[low] + (e[low] / (g + Math.CopySign(double.Hypot(g, 1), g)));
            int i = high - 1;
            for (; i >= low; i--)
            {
                double f = s * e[i], b = c * e[i], r = e[i + 1] = double.Hypot(f, g);
                if (r == 0)
                {
                    break;
                }

                (s, c, g) = (f / r, g / r, d[i + 1] - p);
                r = ((d[i] - g) * s) + (2 * c * b);
                p = s * r;
                (d[i + 1], g) = (g + p, (c * r) - b);
                VectorMath.Rotate(vectors[i], vectors[i + 1], c, s);
            }

            d[i + 1] -= p;
            e[low] = i < low ? g : e[low];
            e[high] = 0;
        }
    }
}
