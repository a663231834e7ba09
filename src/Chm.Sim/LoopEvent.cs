namespace Chm.Sim;

/// <summary>A change at an exact time, which need not be that of a sample.</summary>
/// <param name="At">The time.</param>
public sealed record LoopEvent(double At)
{
    /// <summary>New targets for some states or outputs. Earlier targets for others stay.</summary>
    public IReadOnlyDictionary<string, double> Setpoint { get; init; } = new Dictionary<string, double>();

    /// <summary>
    /// The time over which the targets ramp to their new values; zero for a step. A ramp starts from the target in
    /// force, or without one from where the signal is, and moves at every sample.
    /// </summary>
    public double Over { get; init; }

    /// <summary>New values of the plant's constants. No controller is told.</summary>
    public IReadOnlyDictionary<string, double> Constants { get; init; } = new Dictionary<string, double>();

    /// <summary>New values of measured disturbances.</summary>
    public IReadOnlyDictionary<string, double> Inputs { get; init; } = new Dictionary<string, double>();

    /// <summary>Refuses an event that cannot happen to a system, as a run would.</summary>
    /// <param name="system">The plant, or a model of it.</param>
    /// <exception cref="InputException">The time, a name or a value is wrong.</exception>
    public void Validate(Dynamics system) => _ = new Change(this, system);
}
