namespace Chm.Identification.Trajectories.Solving;

/// <summary>All that a trajectory fit chooses.</summary>
/// <param name="Fractions">The parameters, in their <see cref="ParameterSlots"/>.</param>
/// <param name="Residual">R.</param>
/// <param name="Starts">The starting state of each segment. An entry that a rule fixes is not read.</param>
internal sealed record Unknowns(double[] Fractions, double[] Residual, double[][] Starts);
