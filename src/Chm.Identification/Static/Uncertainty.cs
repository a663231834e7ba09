using Chm.Core.Numerics;

namespace Chm.Identification.Static;

/// <summary>
/// The posterior variance of the fit read as a Gaussian process, with a flat prior along the physics' free directions.
/// </summary>
/// <param name="NoiseVariance">σ².</param>
/// <param name="Certainty">See <see cref="KernelFactor.Certainty"/>.</param>
/// <param name="Directions">The physics' free directions.</param>
/// <param name="Mimics">For each direction, the coefficients of the residual that comes closest to it.</param>
/// <param name="Covariance">The directions' covariance over σ².</param>
internal sealed record Uncertainty(
    double NoiseVariance, Matrix Certainty, Direction[] Directions, Matrix Mimics, Matrix Covariance)
{
    /// <summary>The variance of the prediction at x, given κ(centres, x).</summary>
    public double VarianceAt(Relation relation, double[] x, double[] kernels, double lambda)
    {
        // The residual's prior variance is σ²/λ, and the data removes a share of it.
        double[] removed = Certainty.Times(kernels);
        double ofResidual = Math.Max(0, 1 - VectorMath.Dot(removed, removed)) / lambda;

        // A move of the physics changes the prediction only by what the residual does not take back.
        double[] moves = new double[Directions.Length];
        for (int k = 0; k < moves.Length; k++)
        {
            moves[k] = Directions[k].ValueAt(relation, x) - VectorMath.Dot(kernels, Mimics[k]);
        }

        double ofPhysics = Math.Max(0, VectorMath.Dot(moves, Covariance.Times(moves)));
        return NoiseVariance * (ofResidual + ofPhysics);
    }
}
