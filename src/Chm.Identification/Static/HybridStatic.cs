using Chm.Core.Tables;

namespace Chm.Identification.Static;

/// <summary>Fits a static relation: physics plus a kernel residual, by one convex problem.</summary>
public static class HybridStatic
{
    /// <summary>Minimises Σ (physics(x_i) + r(x_i) − y_i)² + λ‖r‖² over the physics and the residual r.</summary>
    /// <param name="relation">The physics.</param>
    /// <param name="output">The column to predict.</param>
    /// <param name="data">The training tables.</param>
    /// <param name="options">The choices.</param>
    /// <exception cref="InputException">The equation, the data or the options are unfit for use.</exception>
    /// <exception cref="ConvergenceException">The QP was not solved to optimality.</exception>
    public static StaticFit Fit(
        Relation relation, string output, IReadOnlyList<Table> data, StaticOptions? options = null) =>
        Prepare(relation, output, data, options).Fit();

    /// <summary>Checks the request and reads the data as <see cref="Fit"/> does, but does not fit yet.</summary>
    /// <param name="relation">The physics.</param>
    /// <param name="output">The column to predict.</param>
    /// <param name="data">The training tables.</param>
    /// <param name="options">The choices.</param>
    /// <exception cref="InputException">The equation, the data or the options are unfit for use.</exception>
    public static PreparedFit<StaticFit> Prepare(
        Relation relation, string output, IReadOnlyList<Table> data, StaticOptions? options = null)
    {
        var request = new StaticRequest(relation, output, options ?? new StaticOptions());
        var rows = new StaticData(request, data);
        return new PreparedFit<StaticFit>(rows.Describe, rows.Warnings, new StaticFitter(request, rows).Fit);
    }
}
