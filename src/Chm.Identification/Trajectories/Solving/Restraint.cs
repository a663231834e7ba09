namespace Chm.Identification.Trajectories.Solving;

/// <summary>What holds a Gauss–Newton step back.</summary>
/// <param name="Damping">Marquardt's μ, a share of each unknown's own curvature.</param>
/// <param name="Prior">The weight of the ranges: 1 counts a move across a whole range as one standard error.</param>
internal readonly record struct Restraint(double Damping, double Prior = 1)
{
    // Just above rounding, so that unknowns which the readings cannot tell apart still factor.
    private const double LeastDamping = 1e-11;

    public static Restraint Undamped => new(0);

    /// <summary>With ranges so weak that whatever the readings leave open shows as a huge variance.</summary>
    public static Restraint ReadingsAlone => new(0, 1e-6);

    /// <summary>What is added to an unknown's curvature.</summary>
    public double DampingOf(double curvature) => (Damping + LeastDamping) * curvature;
}
