namespace Chm.Control;

/// <summary>The gains of one loop in parallel form, in the user's units.</summary>
internal readonly record struct PidGains(double Kp, double Ki, double Kd)
{
    // The derivative time kd/kp over the time constant of its filter: the N of the textbooks.
    private const double FilterRatio = 10;

    /// <summary>τ, the time constant of the derivative's filter.</summary>
    public double FilterTime { get; } = Kp == 0 ? 0 : Math.Abs(Kd / Kp) / FilterRatio;
}
