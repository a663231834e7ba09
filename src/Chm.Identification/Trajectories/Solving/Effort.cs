namespace Chm.Identification.Trajectories.Solving;

/// <summary>How hard a descent tries.</summary>
/// <param name="Iterations">The most Gauss–Newton steps.</param>
/// <param name="Tolerance">The share of the cost that a step must gain for the descent to go on.</param>
/// <param name="FirstDamping">Small where the start is already close.</param>
internal readonly record struct Effort(int Iterations, double Tolerance, double FirstDamping)
{
    /// <summary>From a poor start, far enough to tell which valley it leads to.</summary>
    public static Effort Explore => new(30, 2e-3, 1e-2);

    /// <summary>From a neighbouring problem's solution, far enough to compare scores.</summary>
    public static Effort Follow => new(15, 3e-3, 1e-7);

    /// <summary>One point of a path, whose next point takes the descent further.</summary>
    public static Effort AlongPath => new(8, 5e-3, 1e-7);

    /// <summary>For the chosen hybrid, whose many coefficients need not settle to the last digit.</summary>
    public static Effort Polish => new(20, 2e-4, 1e-7);

    /// <summary>To the minimum, for a result that is reported.</summary>
    public static Effort Finish => new(100, 1e-6, 1e-7);
}
