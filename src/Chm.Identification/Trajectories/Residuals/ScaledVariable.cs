namespace Chm.Identification.Trajectories.Residuals;

/// <summary>A variable of a residual, scaled so that the training run spans −1 to 1.</summary>
/// <param name="Index">Its place among the states, followed by the drives.</param>
/// <param name="Centre">The middle of what the run spans.</param>
/// <param name="HalfSpan">Half of what the run spans.</param>
internal readonly record struct ScaledVariable(int Index, double Centre, double HalfSpan)
{
    /// <summary>
    /// Further out than this a scaled variable is held, so that a polynomial stays bounded far from its data.
    /// </summary>
    public const double Reach = 2;

    public double Scale(ReadOnlySpan<double> x, ReadOnlySpan<double> drives)
    {
        double value = Index < x.Length ? x[Index] : drives[Index - x.Length];
        return Math.Clamp((value - Centre) / HalfSpan, -Reach, Reach);
    }

    /// <summary>The derivative of <see cref="Scale"/> by the variable, given the scaled value.</summary>
    public double SlopeAt(double scaled) => Math.Abs(scaled) < Reach ? 1 / HalfSpan : 0;
}
