namespace Chm.Control;

/// <summary>
/// How far one sampled loop is from instability, with the controller's other loops closed, at the operating point
/// where it is nearest.
/// </summary>
public sealed class PidMargins
{
    internal PidMargins(PidLoop loop, IReadOnlyDictionary<string, double> setpoint)
    {
        Loop = loop;
        Setpoint = setpoint;
    }

    /// <summary>The loop.</summary>
    public PidLoop Loop { get; }

    /// <summary>The operating point.</summary>
    public IReadOnlyDictionary<string, double> Setpoint { get; }

    /// <summary>Whether the system is stable under all the loops together.</summary>
    public bool IsStable { get; internal init; }

    /// <summary>The peak of |1/(1 + L)|. It is infinite for a loop that is unstable.</summary>
    public double MaxSensitivity { get; internal init; }

    /// <summary>
    /// The factor by which the gain may rise; infinite if it has no limit. For a loop that is unstable, it is the
    /// nearest factor at which a pole crosses over.
    /// </summary>
    public double GainMargin { get; internal init; }

    /// <summary>The factor to which the gain may fall; zero unless the loop needs gain to be stable.</summary>
    public double LowerGainMargin { get; internal init; }

    /// <summary>The least turn of phase that makes L = −1, in degrees; infinite if |L| is never 1.</summary>
    public double PhaseMargin { get; internal init; }

    /// <summary>How much the controller amplifies the fastest noise, from half-ranges to half-ranges.</summary>
    public double NoiseGain { get; internal init; }

    /// <summary>The loop's steady gain with the others open, over that with them closed. Near 1 is best.</summary>
    public double RelativeGain { get; internal init; }
}
