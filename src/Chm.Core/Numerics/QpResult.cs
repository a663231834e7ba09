namespace Chm.Core.Numerics;

/// <summary>What a solver of quadratic programs says of its answer.</summary>
/// <param name="Status">Whether the answer is optimal.</param>
/// <param name="Residual">The largest violation of the optimality conditions, relative to the size of the data.</param>
/// <param name="Iterations">The number of changes to the active set.</param>
internal readonly record struct QpResult(QpStatus Status, double Residual, int Iterations);
