using Chm.Core.Numerics;

namespace Chm.Identification.Koopman;

/// <summary>The residual R·Z(x, u) of a convex fit, which has a row for every term of the basis.</summary>
/// <param name="Regressors">Z.</param>
/// <param name="Matrix">R: one row per term, one column per regressor.</param>
internal sealed record LiftedResidual(Regressors Regressors, Matrix Matrix)
{
    /// <summary>The states' rows of R in the user's units.</summary>
    public Matrix StateRows { get; } = Regressors.StateRows(Matrix);
}
