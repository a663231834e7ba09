using Chm.Core.Numerics;

namespace Chm.Identification.Static;

/// <summary>The physics' share of a static fit at one λ.</summary>
/// <param name="Lambda">λ.</param>
/// <param name="Mixture">The members and weights. The reference and subspace settings have one member.</param>
/// <param name="Unexplained">η: the target less the physics, for each row.</param>
/// <param name="Penalty">The value of the penalty on θ or on the weights.</param>
/// <param name="Directions">The ways in which the physics is free to move there.</param>
/// <param name="Restraint">The penalty's curvature along those directions.</param>
internal sealed record StaticSolution(
    double Lambda, Mixture Mixture, double[] Unexplained, double Penalty, Direction[] Directions, Matrix Restraint);
