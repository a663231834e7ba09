namespace Chm.Core.Numerics;

/// <summary>How the solution of a quadratic program ended.</summary>
internal enum QpStatus
{
    Optimal,
    IterationLimit,
    Infeasible,

    /// <summary>Rounding or a value that is not finite kept the answer from the optimality conditions.</summary>
    Inaccurate,
}
