namespace Chm.Identification.Trajectories.Residuals;

/// <summary>The form of the residual in one state's equation: Size·Σ R_j·z_j(arguments).</summary>
/// <param name="State">The state.</param>
/// <param name="Size">s, the state's typical rate, which makes R a share of it.</param>
/// <param name="Arguments">What the residual depends on.</param>
/// <param name="Features">z.</param>
internal sealed record ResidualTerm(int State, double Size, ScaledVariable[] Arguments, Features Features);
