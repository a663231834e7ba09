namespace Chm.Control;

/// <summary>A controller's account of one step.</summary>
public readonly record struct ControlStatus
{
    /// <summary>What happened.</summary>
    public ControlConditions Conditions { get; init; }

    /// <summary>The value of the Lyapunov function, if the controller has one.</summary>
    public double? Lyapunov { get; init; }

    /// <summary>The soft limit that the plan violates most, such as <c>T ≤ 140</c>, if it violates any.</summary>
    public string? ViolatedLimit { get; init; }

    /// <summary>
    /// What keeps the model from a steady state at the setpoint, such as <c>Tc ≥ 280</c>, if anything does.
    /// </summary>
    public string? SetpointBlockedBy { get; init; }
}
