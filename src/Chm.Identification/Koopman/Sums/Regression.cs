namespace Chm.Identification.Koopman.Sums;

/// <summary>One regression over the data: Σ b_j·Dψ·f(x, u, θ_j) + R·Z ≈ ψ̇.</summary>
/// <param name="family">The physics f.</param>
/// <param name="regressors">The residual's regressors Z.</param>
/// <param name="memberCoefficients">The family's coefficients at each member θ_j.</param>
internal sealed class Regression(Dynamics family, Regressors regressors, double[][] memberCoefficients)
{
    public Dynamics Family => family;

    public Regressors Regressors => regressors;

    public Basis Basis => regressors.Basis;

    public double[][] MemberCoefficients => memberCoefficients;

    /// <summary>The regression with no physics: its one member is ẋ = 0, over a system's variables.</summary>
    public static Regression BlackBox(Dynamics system, Regressors regressors) =>
        new(Dynamics.AtRest(system.States, system.Inputs), regressors, memberCoefficients: [[]]);

    public Moments NewMoments() => new(memberCoefficients.Length, Basis.Count, regressors.Count);
}
