namespace Chm.Control;

/// <summary>A feedback law with its run state. One instance serves one loop at a time.</summary>
/// <remarks>A signal is a state or an output. A system's signals are its states, and then its outputs.</remarks>
public interface IController
{
    /// <summary>
    /// Whether the input depends on the present state alone, so that the law can be evaluated inside an integrator.
    /// </summary>
    bool IsMemoryless => false;

    /// <summary>The signals that <see cref="Step"/> expects, in its order; null for those of the plant.</summary>
    IReadOnlyList<string>? Signals => null;

    /// <summary>Tells the controller, before <see cref="Start"/>, where it can learn what lies ahead.</summary>
    /// <param name="forecast">Null if nothing can be foreseen.</param>
    void LookAhead(IForecast? forecast)
    {
    }

    /// <summary>Forgets any earlier run.</summary>
    /// <param name="step">The time between calls of <see cref="Step"/>; 0 for continuous feedback.</param>
    void Start(double step);

    /// <summary>Computes the next input.</summary>
    /// <param name="measurement">Each signal's reading; NaN where there is none.</param>
    /// <param name="setpoint">
    /// Each signal's target; NaN where it has none. If none has one, the nominal point is meant.
    /// </param>
    /// <param name="input">
    /// On entry, the inputs applied last and the disturbances' present values. The manipulated entries are overwritten.
    /// </param>
    ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input);
}
