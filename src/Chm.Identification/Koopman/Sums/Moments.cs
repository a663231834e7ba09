using Chm.Core.Numerics;

namespace Chm.Identification.Koopman.Sums;

/// <summary>
/// The sums over rows that a fit needs, with E_j = Dψ·f(x, u, θ_j) − ψ̇ the error of member j. Their size does not
/// depend on the number of rows. The two Gram matrices hold their lower triangles only.
/// </summary>
internal sealed class Moments(int members, int terms, int regressors)
{
    /// <summary>The number of rows that were summed.</summary>
    public double Rows { get; set; }

    /// <summary>Σ E_jᵀE_k.</summary>
    public Matrix Errors { get; } = new(members, members);

    /// <summary>Σ E_j·Zᵀ, with the rows of member j at j·terms.</summary>
    public Matrix Cross { get; } = new(members * terms, regressors);

    /// <summary>Σ Z·Zᵀ.</summary>
    public Matrix Regressors { get; } = new(regressors, regressors);

    public int Terms => terms;

    /// <summary>The number of members whose error is not finite on some row. The QP leaves them out.</summary>
    public int DroppedMembers => Enumerable.Range(0, members).Count(j => !double.IsFinite(Errors[j, j]));

    /// <summary>The sum of one or more parts.</summary>
    public static Moments Sum(IReadOnlyList<Moments> parts)
    {
        var sum = parts[0].Empty();
        foreach (var part in parts)
        {
            sum.Add(part);
        }

        return sum;
    }

    /// <summary>Sums of the same shape, over no rows.</summary>
    public Moments Empty() => new(members, terms, regressors);

    public void Add(Moments other)
    {
        Rows += other.Rows;
        VectorMath.Add(Errors.Data, other.Errors.Data, Errors.Data);
        VectorMath.Add(Cross.Data, other.Cross.Data, Cross.Data);
        VectorMath.Add(Regressors.Data, other.Regressors.Data, Regressors.Data);
    }

    public void Clear()
    {
        Rows = 0;
        Array.Clear(Errors.Data);
        Array.Clear(Cross.Data);
        Array.Clear(Regressors.Data);
    }

    /// <summary>Σ_j b_j·Σ E_j·Zᵀ.</summary>
    public Matrix MixedCross(double[] weights)
    {
        var rowPerMember = new Matrix(members, terms * regressors, Cross.Data);
        return new Matrix(terms, regressors, rowPerMember.Combine(weights));
    }

    /// <summary>The mean over rows of ‖Σ b_j·E_j + R·Z‖².</summary>
    public double MeanSquare(double[] weights, Matrix residual)
    {
        double sum = Quadratic(Errors, weights);
        sum += 2 * VectorMath.Dot(residual.Data, MixedCross(weights).Data);
        for (int a = 0; a < terms; a++)
        {
            sum += Quadratic(Regressors, residual[a]);
        }

        // Rounding can take a perfect fit below zero.
        return Math.Max(sum, 0) / Rows;
    }

    /// <summary>vᵀMv from the lower triangle of M. Where v is zero M is not read, so it may hold NaN there.</summary>
    private static double Quadratic(Matrix lower, ReadOnlySpan<double> v)
    {
        double sum = 0;
        for (int i = 0; i < v.Length; i++)
        {
            if (v[i] == 0)
            {
                continue;
            }

            for (int j = 0; j <= i; j++)
            {
                if (v[j] != 0)
                {
                    int occurrences = i == j ? 1 : 2;
                    sum += occurrences * v[i] * v[j] * lower[i, j];
                }
            }
        }

        return sum;
    }
}
