namespace Chm.Control;

/// <summary>The design at one setpoint, as <see cref="OperatingPoints"/> writes it.</summary>
internal sealed class OperatingPoint(ControlSetup setup, Sampling sampling)
{
    // A design serves the setpoints within this many half-ranges of its own, so that a ramp needs only a few.
    private const double Reach = 0.05;

    /// <summary>Each signal's target, or NaN.</summary>
    public double[] Setpoint { get; } = new double[setup.Signals.Length];

    /// <summary>The steady state under nominal disturbances, from which the target starts.</summary>
    public SteadyPoint Steady { get; } = new(setup.Model, setup.Frame);

    /// <summary>The linear-quadratic design that the law builds on.</summary>
    public Regulator Regulator { get; } = new(setup.Frame, sampling);

    /// <summary>Whether the regulator was designed for this setpoint, and not borrowed from the last one.</summary>
    public bool IsDesigned { get; set; }

    /// <summary>Whether a setpoint names the same signals as this one, and is near it.</summary>
    public bool Serves(ReadOnlySpan<double> wanted)
    {
        bool isNear = true;
        for (int i = 0; i < wanted.Length; i++)
        {
            bool areFree = double.IsNaN(wanted[i]) && double.IsNaN(Setpoint[i]);
            isNear &= areFree || Math.Abs(wanted[i] - Setpoint[i]) <= Reach * setup.Signals[i].HalfRange;
        }

        return isNear;
    }
}
