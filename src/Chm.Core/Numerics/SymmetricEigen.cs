namespace Chm.Core.Numerics;

/// <summary>
/// The eigenvalues and eigenvectors of a symmetric matrix, by LAPACK or by Householder reduction and implicit QL
/// on contiguous rows.
/// </summary>
internal sealed class SymmetricEigen
{
    // A smaller matrix does not repay loading the native library.
    private const int LeastNativeRows = 128;

    public SymmetricEigen(Matrix matrix)
        : this(matrix, matrix.Rows >= LeastNativeRows ? NativeBlas.Instance : null)
    {
    }

    public SymmetricEigen(Matrix matrix, NativeBlas? blas)
    {
        if (!VectorMath.AllFinite(matrix.Data))
        {
            throw new ConvergenceException(
                "A matrix to be decomposed has entries that are not finite. "
                + "Check the data and equations for overflow.");
        }

        int n = matrix.Rows;
        var copy = new Matrix(n, n, [.. matrix.Data]);
        Values = new double[n];
        if (blas is not null)
        {
            blas.Diagonalize(copy, Values);
            Vectors = copy;
            return;
        }

        double[] offDiagonal = new double[n];
        Vectors = Householder.Tridiagonalize(copy, Values, offDiagonal);
        ImplicitQl.Diagonalize(Values, offDiagonal, Vectors);
    }

    /// <summary>The eigenvalues, in no particular order.</summary>
    public double[] Values { get; }

    /// <summary>Row i is the unit eigenvector of value i.</summary>
    public Matrix Vectors { get; }

    /// <summary>
    /// The pseudo-inverse of a positive semidefinite matrix, scaled to a unit diagonal before its rank is judged.
    /// With that scaling S and SAS = VᵀΛV, it is RRᵀ for R = S·Vᵀ·Λ^(−½), over the eigenvalues that count.
    /// </summary>
    public static Matrix PseudoInverse(Matrix matrix, double tolerance = 1e-13)
    {
        int n = matrix.Rows;
        double[] scale = new double[n];
        for (int i = 0; i < n; i++)
        {
            scale[i] = matrix[i, i] > 0 ? 1 / Math.Sqrt(matrix[i, i]) : 0;
        }

        var eigen = new SymmetricEigen(Matrix.Build(n, n, (i, j) => matrix[i, j] * scale[i] * scale[j]));
        double negligible = tolerance * n;
        var root = Matrix.Build(n, n, (i, k) =>
            eigen.Values[k] > negligible ? scale[i] * eigen.Vectors[k, i] / Math.Sqrt(eigen.Values[k]) : 0);
        return root.Gram();
    }
}
