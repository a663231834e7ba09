using Chm.Core.Numerics;

namespace Chm.Identification.Koopman;

/// <summary>The weights b and the residual operator R at one penalty.</summary>
internal sealed record Solution(double Lambda, double[] Weights, Matrix Residual);

/// <summary>
/// Minimises (1/n)‖Σ b_j·E_j + R·Z‖² + λ‖R‖² + λ_b‖b‖². For fixed b, R is a ridge regression, and one eigendecomposition
/// of ΣZZᵀ eliminates it at every λ. What is left is the simplex QP in b.
/// </summary>
internal sealed class ReducedQp
{
    private readonly Moments moments;
    private readonly double weightPenalty;
    private readonly SymmetricEigen eigen;
    private readonly Matrix rotated;

    public ReducedQp(Moments moments, double weightPenalty)
    {
        (this.moments, this.weightPenalty) = (moments, weightPenalty);
        moments.Regressors.MirrorLowerTriangle();
        moments.Errors.MirrorLowerTriangle();
        eigen = new SymmetricEigen(moments.Regressors);
        rotated = moments.Cross.TimesTransposed(eigen.Vectors);
    }

    /// <summary>Solves along a path, each point starting from the last.</summary>
    public List<Solution> Solve(IEnumerable<double> lambdas)
    {
        var path = new List<Solution>();
        foreach (double lambda in lambdas)
        {
            path.Add(Solve(lambda, path.LastOrDefault()?.Weights));
        }

        return path;
    }

    public Solution Solve(double lambda, double[]? warmStart = null)
    {
        int members = moments.Errors.Rows, regressors = rotated.Columns;
        double n = moments.Rows, floor = 1e-13 * eigen.Values.Max();
        double[] roots = Array.ConvertAll(eigen.Values, s => s + (n * lambda) > floor ? 1 / Math.Sqrt(s + (n * lambda)) : 0);
        var absorbed = new Matrix(members, moments.Terms * regressors);
        double[] tiled = new double[absorbed.Columns];
        for (int at = 0; at < tiled.Length; at += regressors)
        {
            roots.CopyTo(tiled, at);
        }

        for (int j = 0; j < members; j++)
        {
            VectorMath.Multiply(rotated.Data.AsSpan(j * tiled.Length), tiled, absorbed[j]);
        }

        var q = absorbed.Gram();
        double[] magnitudes = new double[members];
        VectorMath.Subtract(moments.Errors.Data, q.Data, q.Data);
        for (int j = 0; j < members; j++)
        {
            (q[j, j], magnitudes[j]) = (q[j, j] + (n * weightPenalty), moments.Errors[j, j]);
        }

        double[] weights = SimplexQp.Minimize(q, warmStart, magnitudes);
        return new Solution(lambda, weights, Residual(weights, roots, n * lambda));
    }

    // Solves R·(ΣZZᵀ + nλ) = −Σ b_j·E_j·Zᵀ. The second pass recovers what regressors of very different sizes lose.
    private Matrix Residual(double[] weights, double[] roots, double ridge)
    {
        Matrix cross = moments.MixedCross(weights), residual = new(cross.Rows, cross.Columns);
        for (int step = 0; step < 2 * cross.Rows && double.IsFinite(ridge); step++)
        {
            var row = residual[step / 2];
            double[] gradient = moments.Regressors.Times(row);
            VectorMath.AddScaled(ridge, row, gradient);
            VectorMath.Add(gradient, cross[step / 2], gradient);
            gradient = eigen.Vectors.Times(gradient);
            VectorMath.Multiply(gradient, roots, gradient);
            VectorMath.Multiply(gradient, roots, gradient);
            VectorMath.Subtract(row, eigen.Vectors.Combine(gradient), row);
        }

        return residual;
    }
}
