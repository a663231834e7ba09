using Chm.Core.Tables;
using Chm.Identification.Dynamic;

namespace Chm.Identification.Koopman;

/// <summary>
/// Identifies a hybrid model of a dynamic system: the physics plus a learned residual.
/// </summary>
public static class HybridKoopman
{
    /// <inheritdoc cref="Fit(Dynamics, Basis, IReadOnlyList{Table}, KoopmanOptions)"/>
    public static KoopmanFit Fit(Dynamics family, Basis basis, Table data) =>
        Fit(family, basis, [data], new KoopmanOptions());

    /// <summary>
    /// The convex fit minimises (1/n)‖Σ b_j·Dψ·f(x, u, θ_j) + R·Z − ψ̇‖² + λ‖R‖² over weights b on the simplex and the
    /// residual R. The trajectory fit minimises the mean square of (simulated signal − reading)/σ, plus λ‖R‖², over θ,
    /// R and the starting states. <see cref="KoopmanOptions.Method"/> says which is used.
    /// </summary>
    /// <param name="family">The physics ẋ = f(x, u, θ), with any outputs.</param>
    /// <param name="basis">The lifting ψ.</param>
    /// <param name="data">Rows with <c>STATE_dot</c> columns, or logs with the time <c>t</c>, one episode each.</param>
    /// <param name="options">The choices.</param>
    /// <exception cref="InputException">The equations, the data or the options are unfit for use.</exception>
    /// <exception cref="ConvergenceException">The QP was not solved to optimality.</exception>
    public static KoopmanFit Fit(Dynamics family, Basis basis, IReadOnlyList<Table> data, KoopmanOptions options) =>
        Prepare(family, basis, data, options).Fit();

    /// <summary>Checks a request and opens its data, so that the data can be looked over before it is fitted.</summary>
    /// <param name="family">The physics ẋ = f(x, u, θ), with any outputs.</param>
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
        KoopmanOptions? options = null)
    {
        options ??= new KoopmanOptions();
        var route = new MethodChoice(family, data, options).Choose();
        if (route == Route.Derivatives)
        {
            var problem = new KoopmanProblem(family, basis, data, options);
            var fitter = new DerivativeFitter(problem);
            return new PreparedFit<KoopmanFit>(problem.DescribeData, problem.CheckData, fitter.Fit);
        }

        var request = new LogRequest(family, basis, data, options, route);
        return new PreparedFit<KoopmanFit>(request.Describe, request.Check, new LogFitter(request).Fit);
    }
}
