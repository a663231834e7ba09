using Chm.Core.Numerics;
using Chm.Core.Tables;

namespace Chm.Identification.LeastSquares;

/// <summary>Predicts the signals on a row from its other columns. An instance serves one thread.</summary>
internal interface IRowModel
{
    /// <param name="rows">The rows.</param>
    /// <param name="first">The first row to predict.</param>
    /// <param name="count">How many to predict, at most <see cref="RowProblem.BlockRows"/>.</param>
    /// <param name="thetas">The sets of parameters to predict with.</param>
    /// <param name="values">Receives a matrix for each signal, whose row j has the predictions of set j.</param>
    void Predict(Chunk rows, int first, int count, double[][] thetas, Matrix[] values);
}
