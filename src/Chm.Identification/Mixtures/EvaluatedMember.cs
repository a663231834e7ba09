using Chm.Core.Numerics;

namespace Chm.Identification.Mixtures;

/// <summary>A member and its whitened errors e(θ).</summary>
internal sealed record EvaluatedMember(Member Member, double[] Errors)
{
    /// <summary>‖e(θ)‖², the objective of this member alone.</summary>
    public double SquaredError => VectorMath.Dot(Errors, Errors);
}
