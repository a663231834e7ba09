namespace Chm.Identification.Trajectories.Residuals;

/// <summary>
/// Functions z(v) of a few scaled variables v, for a residual Σ R_j·z_j(v) whose penalty is ‖R‖². Calls allocate
/// nothing and are safe from any thread.
/// </summary>
internal abstract class Features
{
    public abstract int Count { get; }

    /// <summary>R in the form that <see cref="Sum"/> and <see cref="Differentiate"/> take.</summary>
    public virtual double[] Weights(ReadOnlySpan<double> coefficients) => coefficients.ToArray();

    /// <summary>Σ R_j·z_j(v).</summary>
    public abstract double Sum(ReadOnlySpan<double> point, double[] weights);

    /// <summary>Writes the sum's derivatives: by v to <paramref name="gradient"/>, and by R, which is z(v).</summary>
    public abstract void Differentiate(
        ReadOnlySpan<double> point,
        double[] weights,
        Span<double> gradient,
        Span<double> values);
}
