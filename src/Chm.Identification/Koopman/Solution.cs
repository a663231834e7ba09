using Chm.Core.Numerics;
using Chm.Identification.Koopman.Sums;

namespace Chm.Identification.Koopman;

/// <summary>The weights b and the residual operator R at one penalty.</summary>
internal sealed record Solution(double Lambda, double[] Weights, Matrix Residual)
{
    /// <summary>The mean square misfit on the rows behind some sums.</summary>
    public double MeanSquareOn(Moments moments) => moments.MeanSquare(Weights, Residual);
}
