namespace Chm.Control;

/// <summary>What a tuned loop must stay within.</summary>
/// <param name="Sensitivity">The peak of |S|.</param>
/// <param name="NoiseGain">The gain on the fastest noise, in half-ranges.</param>
internal sealed record LoopLimits(double Sensitivity, double NoiseGain)
{
    /// <summary>The peak of |T| = |1 − S| above which a loop rings more than its sensitivity suggests.</summary>
    public double Resonance => (1 + Sensitivity) / 2;
}
