namespace Chm.Control;

/// <summary>A feedback law with its run state. One instance serves one loop at a time.</summary>
public interface IController
{
    /// <summary>
    /// Whether the input depends on the present state alone, so that the law can be evaluated inside an integrator.
    /// </summary>
    bool IsMemoryless => false;

    /// <summary>Forgets any earlier run.</summary>
    /// <param name="step">The time between calls of <see cref="Step"/>; 0 for continuous feedback.</param>
    void Start(double step);

    /// <summary>Computes the next input.</summary>
    /// <param name="measurement">Each state's reading; NaN where there is none.</param>
    /// <param name="setpoint">
    /// Each state's target; NaN where it has none. If none has one, the nominal point is meant.
    /// </param>
    /// <param name="input">
    /// On entry, the inputs applied last and the disturbances' present values. The manipulated entries are overwritten.
    /// </param>
    ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input);
}
