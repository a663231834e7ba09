using Chm.Core.Numerics;

namespace Chm.Identification.Mixtures;

/// <summary>
/// The mixture QP with a kernel residual eliminated: minimise λ·eᵀ(K + λ)⁻¹e + bᵀΩb over e = Σ b_j·e_j, where K is
/// the kernel's matrix. With the members' errors as the rows of E, and G and S as in <see cref="Ridge"/>, that is bᵀQb
/// with Q = EEᵀ − EGᵀ(S + λ)⁻¹GEᵀ + Ω.
/// </summary>
internal sealed class RidgeMixture
{
    private readonly Ridge ridge;
    private readonly Matrix? penalty;

    // EEᵀ and EGᵀ, which serve every λ.
    private readonly Matrix gram;
    private readonly Matrix projections;

    /// <param name="ridge">The residual's regression.</param>
    /// <param name="errors">One row for each member: its prediction less the target.</param>
    /// <param name="penalty">Ω, if there is one.</param>
    public RidgeMixture(Ridge ridge, Matrix errors, Matrix? penalty = null)
    {
        this.ridge = ridge;
        this.penalty = penalty;
        Errors = errors;
        gram = errors.Gram();
        projections = errors.TimesTransposed(ridge.Features);
    }

    /// <summary>E.</summary>
    public Matrix Errors { get; }

    /// <summary>The weights b.</summary>
    public double[] Solve(double lambda, double[]? warmStart = null)
    {
        var q = Absorbed(lambda);
        VectorMath.Subtract(gram.Data, q.Data, q.Data);
        if (penalty is not null)
        {
            VectorMath.Add(q.Data, penalty.Data, q.Data);
        }

        // Q is a difference, so its rounding errors have the size of what it was subtracted from.
        double[] magnitudes = [.. Enumerable.Range(0, q.Rows).Select(j => gram[j, j])];
        return SimplexQp.Minimize(q, warmStart, magnitudes);
    }

    /// <summary>EGᵀ(S + λ)⁻¹GEᵀ, the part of the errors' products that the residual takes up.</summary>
    private Matrix Absorbed(double lambda)
    {
        double[] inverseRoots = Array.ConvertAll(ridge.Spectrum, s => 1 / Math.Sqrt(s + lambda));
        var scaled = new Matrix(projections.Rows, projections.Columns);
        for (int j = 0; j < scaled.Rows; j++)
        {
            VectorMath.Multiply(projections[j], inverseRoots, scaled[j]);
        }

        return scaled.Gram();
    }
}
