namespace Chm.Control;

/// <summary>The gains of one loop in parallel form.</summary>
internal readonly record struct PidGains(double Kp, double Ki, double Kd)
{
    // The derivative time kd/kp over the time constant of its filter: the N of the textbooks.
    private const double FilterRatio = 10;

    /// <summary>τ, the time constant of the derivative's filter.</summary>
    public double FilterTime { get; } = Kp == 0 ? 0 : Math.Abs(Kd / Kp) / FilterRatio;

    public PidGains Times(double factor) => new(factor * Kp, factor * Ki, factor * Kd);

    /// <summary>The gain on a reading that alternates at every step.</summary>
    public double NoiseGain(double step) => Math.Abs(Kp + (Ki * step / 2) + (Kd / (FilterTime + (step / 2))));
}
