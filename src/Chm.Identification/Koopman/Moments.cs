using Chm.Core.Numerics;

namespace Chm.Identification.Koopman;

/// <summary>
/// The sums over rows that a fit needs, with E_j = D_j − Y the error of member j. Their size does not depend on the
/// number of rows. The two Gram matrices hold their lower triangles only.
/// </summary>
internal sealed class Moments(int members, int terms, int regressors)
{
    public double Rows { get; set; }

    /// <summary>Σ E_jᵀE_k.</summary>
    public Matrix Errors { get; } = new(members, members);

    /// <summary>Σ E_j·Zᵀ, with the rows of member j at j·terms.</summary>
    public Matrix Cross { get; } = new(members * terms, regressors);

    /// <summary>Σ Z·Zᵀ.</summary>
    public Matrix Regressors { get; } = new(regressors, regressors);

    public int Terms => terms;

    public static Moments Sum(IEnumerable<Moments> parts) => parts.Aggregate((Moments?)null, (sum, part) => (sum ?? part.Empty()).Add(part))!;

    public Moments Empty() => new(members, terms, regressors);

    public Moments Add(Moments other)
    {
        Rows += other.Rows;
        VectorMath.Add(Errors.Data, other.Errors.Data, Errors.Data);
        VectorMath.Add(Cross.Data, other.Cross.Data, Cross.Data);
        VectorMath.Add(Regressors.Data, other.Regressors.Data, Regressors.Data);
        return this;
    }

    public Moments Clear()
    {
        Rows = 0;
        Array.Clear(Errors.Data);
        Array.Clear(Cross.Data);
        Array.Clear(Regressors.Data);
        return this;
    }

    /// <summary>Σ_j b_j·Σ E_j·Zᵀ.</summary>
    public Matrix MixedCross(double[] weights) => new(terms, regressors, new Matrix(members, terms * regressors, Cross.Data).Combine(weights));

    /// <summary>The mean over rows of ‖Σ b_j·E_j + R·Z‖².</summary>
    public double MeanSquare(double[] weights, Matrix residual)
    {
        double sum = Quadratic(Errors, weights) + (2 * VectorMath.Dot(residual.Data, MixedCross(weights).Data));
        for (int a = 0; a < terms; a++)
        {
            sum += Quadratic(Regressors, residual[a]);
        }

        return Math.Max(sum, 0) / Rows;
    }

    private static double Quadratic(Matrix lower, ReadOnlySpan<double> v)
    {
        double sum = 0;
        for (int i = 0; i < v.Length; i++)
        {
            for (int j = 0; j <= i && v[i] != 0; j++)
            {
                sum += v[j] == 0 ? 0 : (i == j ? 1 : 2) * v[i] * v[j] * lower[i, j];
            }
        }

        return sum;
    }
}
