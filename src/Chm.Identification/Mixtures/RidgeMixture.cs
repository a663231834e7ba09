using Chm.Core.Numerics;

namespace Chm.Identification.Mixtures;

/// <summary>The mixture QP with a kernel residual eliminated: minimise λ·eᵀ(G + λ)⁻¹e + bᵀΩb over e = Σ b_j·e_j.</summary>
internal sealed class RidgeMixture
{
    private readonly Ridge ridge;
    private readonly Matrix gram, projections;
    private readonly Matrix? penalty;

    /// <param name="ridge">The residual's regression.</param>
    /// <param name="errors">One row for each member: its prediction less the target.</param>
    /// <param name="penalty">Ω, if there is one.</param>
    public RidgeMixture(Ridge ridge, Matrix errors, Matrix? penalty = null) =>
        (this.ridge, Errors, this.penalty, gram, projections) = (ridge, errors, penalty, errors.Gram(), errors.TimesTransposed(ridge.Features));

    public Matrix Errors { get; }

    public double[] Solve(double lambda, double[]? warmStart = null)
    {
        double[] roots = Array.ConvertAll(ridge.Spectrum, s => 1 / Math.Sqrt(s + lambda));
        var absorbed = new Matrix(projections.Rows, projections.Columns);
        for (int j = 0; j < absorbed.Rows; j++)
        {
            VectorMath.Multiply(projections[j], roots, absorbed[j]);
        }

        var q = absorbed.Gram();
        VectorMath.Subtract(gram.Data, q.Data, q.Data);
        if (penalty is not null)
        {
            VectorMath.Add(q.Data, penalty.Data, q.Data);
        }

        return SimplexQp.Minimize(q, warmStart, [.. Enumerable.Range(0, q.Rows).Select(j => gram[j, j])]);
    }
}
