using Chm.Core.Numerics;

namespace Chm.Identification.LeastSquares;

/// <summary>
/// The covariance H⁺·(Σ s·sᵀ)·H⁺ of a least-squares fit, which holds however the noise varies from row to row. On few
/// rows it is itself noisy, so in no direction may it go below the textbook s²·H⁺.
/// </summary>
internal sealed class Sandwich
{
    // Where H has a unit diagonal, an eigenvalue below this for each parameter is rounding error.
    private const double NegligibleEigenvalue = 1e-13;

    // A parameter with more than this share of its square along such directions is tangled with others.
    private const double TangledShare = 1e-6;

    private readonly ErrorSums sums;
    private readonly SymmetricEigen eigen;
    private readonly int[] unseen;

    public Sandwich(ErrorSums sums)
    {
        this.sums = sums;
        var h = sums.Curvature;
        int n = h.Rows;
        double[] scale = [.. Enumerable.Range(0, n).Select(k => h[k, k] > 0 ? 1 / Math.Sqrt(h[k, k]) : 0)];
        eigen = new SymmetricEigen(Matrix.Build(n, n, (i, j) => h[i, j] * scale[i] * scale[j]));
        unseen = eigen.Values.IndicesWhere(value => value <= NegligibleEigenvalue * n);
        InverseRoot = Matrix.Build(n, n, (i, k) =>
            unseen.Contains(i) ? 0 : scale[k] * eigen.Vectors[i, k] / Math.Sqrt(eigen.Values[i]));
    }

    /// <summary>R, with H⁺ = RᵀR.</summary>
    public Matrix InverseRoot { get; }

    /// <summary>Whether a parameter has no effect, or none that the others cannot make up for.</summary>
    public bool IsTangled(int parameter) => unseen.Sum(i => Math.Pow(eigen.Vectors[i, parameter], 2)) > TangledShare;

    /// <summary>The covariance. Its entries for a tangled parameter mean nothing.</summary>
    public Matrix Covariance()
    {
        // In the coordinates where H is the identity, the textbook covariance is s² in every direction.
        var whitened = InverseRoot.TimesTransposed(sums.Scores).TimesTransposed(InverseRoot);
        whitened.MirrorLowerTriangle();
        var spread = new SymmetricEigen(whitened);
        var root = new Matrix(whitened.Rows, whitened.Rows);
        for (int i = 0; i < root.Rows; i++)
        {
            double deviation = Math.Sqrt(Math.Max(spread.Values[i], sums.Variance));
            VectorMath.Scale(deviation, InverseRoot.Combine(spread.Vectors[i]), root[i]);
        }

        return root.Transpose().Gram();
    }
}
