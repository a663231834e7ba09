using Chm.Core.Numerics;
using Chm.Identification.Koopman.Sums;

namespace Chm.Identification.Koopman;

/// <summary>
/// Minimises (1/n)‖Σ b_j·E_j + R·Z‖² + λ‖R‖² + λ_b‖b‖². For fixed b, R is a ridge regression, and one
/// eigendecomposition ΣZZᵀ = VᵀSV eliminates it at every λ. What is left is the simplex QP in b.
/// </summary>
internal sealed class ReducedQp
{
    /// <summary>An eigenvalue below this share of the largest is rounding, and its direction is left out.</summary>
    private const double NegligibleEigenvalue = 1e-13;

    /// <summary>The second pass recovers what regressors of very different sizes lose.</summary>
    private const int ResidualPasses = 2;

    private readonly Moments moments;
    private readonly double weightPenalty;
    private readonly SymmetricEigen eigen;

    /// <summary>C_j = Σ E_j·Zᵀ·Vᵀ, for one member after another.</summary>
    private readonly Matrix rotatedCross;

    /// <summary>Takes over the sums, and fills in the upper triangles of their Gram matrices.</summary>
    public ReducedQp(Moments moments, double weightPenalty)
    {
        this.moments = moments;
        this.weightPenalty = weightPenalty;
        moments.Regressors.MirrorLowerTriangle();
        moments.Errors.MirrorLowerTriangle();
        eigen = new SymmetricEigen(moments.Regressors);
        rotatedCross = moments.Cross.TimesTransposed(eigen.Vectors);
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
        double ridge = moments.Rows * lambda;
        double[] inverseRoots = InverseRoots(ridge);
        double[] weights = Weights(inverseRoots, warmStart);
        return new Solution(lambda, weights, Residual(weights, inverseRoots, ridge));
    }

    /// <summary>The diagonal of (S + nλ)^(−½).</summary>
    private double[] InverseRoots(double ridge)
    {
        double floor = NegligibleEigenvalue * eigen.Values.Max();
        return Array.ConvertAll(eigen.Values, s => s + ridge > floor ? 1 / Math.Sqrt(s + ridge) : 0);
    }

    /// <summary>Minimises bᵀQb on the simplex, with Q = Σ E_jᵀE_k − (what the residual absorbs) + nλ_b·I.</summary>
    private double[] Weights(double[] inverseRoots, double[]? warmStart)
    {
        var q = Absorbed(inverseRoots);
        VectorMath.Subtract(moments.Errors.Data, q.Data, q.Data);

        // Q is a difference, so its rounding goes by the sizes before the subtraction.
        double[] magnitudes = new double[q.Rows];
        for (int j = 0; j < q.Rows; j++)
        {
            q[j, j] += moments.Rows * weightPenalty;
            magnitudes[j] = moments.Errors[j, j];
        }

        return SimplexQp.Minimize(q, warmStart, magnitudes);
    }

    /// <summary>The part of Σ E_jᵀE_k that the residual removes: tr C_j·(S + nλ)⁻¹·C_kᵀ.</summary>
    private Matrix Absorbed(double[] inverseRoots)
    {
        // Repeating the roots for every term lets one long product scale all of a member's C_j.
        int length = moments.Terms * inverseRoots.Length;
        double[] repeatedRoots = new double[length];
        for (int start = 0; start < length; start += inverseRoots.Length)
        {
            inverseRoots.CopyTo(repeatedRoots, start);
        }

        var scaled = new Matrix(moments.Errors.Rows, length);
        for (int j = 0; j < scaled.Rows; j++)
        {
            VectorMath.Multiply(rotatedCross.Data.AsSpan(j * length), repeatedRoots, scaled[j]);
        }

        return scaled.Gram();
    }

    /// <summary>Solves R·(ΣZZᵀ + nλ) = −Σ b_j·E_j·Zᵀ, row by row.</summary>
    private Matrix Residual(double[] weights, double[] inverseRoots, double ridge)
    {
        var residual = new Matrix(moments.Terms, inverseRoots.Length);
        if (!double.IsFinite(ridge))
        {
            return residual;
        }

        var cross = moments.MixedCross(weights);
        for (int a = 0; a < residual.Rows; a++)
        {
            for (int pass = 0; pass < ResidualPasses; pass++)
            {
                TakeNewtonStep(residual[a], cross[a], inverseRoots, ridge);
            }
        }

        return residual;
    }

    /// <summary>r ← r − Vᵀ(S + nλ)⁻¹V·g, with the gradient g = (ΣZZᵀ + nλ)·r + c.</summary>
    private void TakeNewtonStep(Span<double> row, ReadOnlySpan<double> cross, double[] inverseRoots, double ridge)
    {
        double[] gradient = moments.Regressors.Times(row);
        VectorMath.AddScaled(ridge, row, gradient);
        VectorMath.Add(gradient, cross, gradient);

        double[] rotatedStep = eigen.Vectors.Times(gradient);
        VectorMath.Multiply(rotatedStep, inverseRoots, rotatedStep);
        VectorMath.Multiply(rotatedStep, inverseRoots, rotatedStep);
        VectorMath.Subtract(row, eigen.Vectors.Combine(rotatedStep), row);
    }
}
