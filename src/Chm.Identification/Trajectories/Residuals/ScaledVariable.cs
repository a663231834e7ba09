namespace Chm.Identification.Trajectories.Residuals;

/// <summary>
/// A variable of a residual, scaled so that the training run spans −1 to 1. Beyond its limits it is held, so that a
/// polynomial stays bounded far from its data.
/// </summary>
/// <param name="Index">Its place among the states, followed by the drives.</param>
/// <param name="Centre">The middle of what the run spans.</param>
/// <param name="HalfSpan">Half of what the run spans.</param>
/// <param name="Lowest">The lower limit of the scaled value.</param>
/// <param name="Highest">Its upper limit.</param>
internal readonly record struct ScaledVariable(
    int Index,
    double Centre,
    double HalfSpan,
    double Lowest = -ScaledVariable.Reach,
    double Highest = ScaledVariable.Reach)
{
    /// <summary>The usual limits lie half of the run's span beyond it.</summary>
    public const double Reach = 2;

    /// <summary>The state or input that it stands for.</summary>
    public Variable In(Dynamics system) =>
        Index < system.StateCount ? system.States[Index] : system.Inputs[system.InputOf(Index - system.StateCount)];

    /// <summary>The same with limits that take in the whole of its range.</summary>
    public ScaledVariable OverRangeIn(Dynamics system) => this with
    {
        Lowest = Math.Min(Lowest, (In(system).Low - Centre) / HalfSpan),
        Highest = Math.Max(Highest, (In(system).High - Centre) / HalfSpan),
    };

    public double Scale(ReadOnlySpan<double> x, ReadOnlySpan<double> drives)
    {
        double value = Index < x.Length ? x[Index] : drives[Index - x.Length];
        return Math.Clamp((value - Centre) / HalfSpan, Lowest, Highest);
    }

    /// <summary>The derivative of <see cref="Scale"/> by the variable, given the scaled value.</summary>
    public double SlopeAt(double scaled) => scaled > Lowest && scaled < Highest ? 1 / HalfSpan : 0;
}
