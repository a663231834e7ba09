using Chm.Core.Tables;

namespace Chm.Identification.Koopman;

/// <summary>
/// Identifies a hybrid Koopman model: a mixture of the physics plus a learned residual, by one convex QP.
/// </summary>
public static class HybridKoopman
{
    /// <inheritdoc cref="Fit(Dynamics, Basis, IReadOnlyList{Table}, KoopmanOptions)"/>
    public static KoopmanFit Fit(Dynamics family, Basis basis, Table data) =>
        Fit(family, basis, [data], new KoopmanOptions());

    /// <summary>
    /// Minimises (1/n)‖Σ b_j·Dψ·f(x, u, θ_j) + R·Z − ψ̇‖² + λ‖R‖² over weights b on the simplex and the residual R.
    /// </summary>
    /// <param name="family">The physics ẋ = f(x, u, θ), affine in u.</param>
    /// <param name="basis">The lifting ψ.</param>
    /// <param name="data">Rows with <c>STATE_dot</c> columns, or logs with the time <c>t</c>, one episode each.</param>
    /// <param name="options">The choices.</param>
    /// <exception cref="InputException">The equations, the data or the options are unfit for use.</exception>
    /// <exception cref="ConvergenceException">The QP was not solved to optimality.</exception>
    public static KoopmanFit Fit(Dynamics family, Basis basis, IReadOnlyList<Table> data, KoopmanOptions options) =>
        Prepare(family, basis, data, options).Fit();

    /// <summary>Checks a request and opens its data, so that the data can be looked over before it is fitted.</summary>
    /// <param name="family">The physics ẋ = f(x, u, θ), affine in u.</param>
    /// <param name="basis">The lifting ψ.</param>
    /// <param name="data">Rows with <c>STATE_dot</c> columns, or logs with the time <c>t</c>, one episode each.</param>
    /// <param name="options">The choices.</param>
    /// <exception cref="InputException">
    /// The equations, the data or the options are unfit for use. Tables with derivatives are streamed, so a fault in
    /// their rows shows only when the result is described, checked or fitted.
    /// </exception>
    public static PreparedFit<KoopmanFit> Prepare(
        Dynamics family,
        Basis basis,
        IReadOnlyList<Table> data,
        KoopmanOptions options)
    {
        var problem = new KoopmanProblem(family, basis, data, options);
        return new PreparedFit<KoopmanFit>(problem.DescribeData, problem.CheckData, new KoopmanFitter(problem).Fit);
    }
}
