namespace Chm.Control;

/// <summary>What a controller had to do, or could not do, in one step.</summary>
[Flags]
public enum ControlConditions
{
    /// <summary>Nothing of note.</summary>
    None = 0,

    /// <summary>The control law asked for more than the bounds allow.</summary>
    Saturated = 1,

    /// <summary>By the model, no admissible input makes V decrease here.</summary>
    LyapunovViolated = 2,

    /// <summary>A solver stopped short, and the input is safe but not optimal.</summary>
    NotConverged = 4,

    /// <summary>The state was not finite, so the input was held at its steady value.</summary>
    BadMeasurement = 8,
}

/// <summary>A controller's account of one step.</summary>
public readonly record struct ControlStatus
{
    /// <summary>What happened.</summary>
    public ControlConditions Conditions { get; init; }

    /// <summary>The value of the Lyapunov function, if the controller has one.</summary>
    public double? Lyapunov { get; init; }

    /// <summary>The soft limit that the plan violates most, such as <c>T ≤ 140</c>, if it violates any.</summary>
    public string? ViolatedLimit { get; init; }

    /// <summary>What keeps the model from a steady state at the setpoint, such as <c>Tc ≥ 280</c>, if anything does.</summary>
    public string? SetpointBlockedBy { get; init; }
}

/// <summary>A feedback law with its run state. One instance serves one loop at a time.</summary>
public interface IController
{
    /// <summary>Whether the input depends on the present state alone, so that the law can be evaluated inside an integrator.</summary>
    bool IsMemoryless => false;

    /// <summary>Forgets any earlier run.</summary>
    /// <param name="step">The time between calls of <see cref="Step"/>; 0 for continuous feedback.</param>
    void Start(double step);

    /// <summary>Computes the next input.</summary>
    /// <param name="measurement">Each state's reading; NaN where there is none.</param>
    /// <param name="setpoint">Each state's target; NaN where it has none. If none has one, the nominal point is meant.</param>
    /// <param name="input">On entry, the inputs applied last and the disturbances' present values. The manipulated entries are overwritten.</param>
    ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input);
}
