namespace Chm.Sim;

/// <summary>A change at an exact time, which need not be that of a sample.</summary>
/// <param name="At">The time.</param>
public sealed record LoopEvent(double At)
{
    /// <summary>New targets for some states. Earlier targets for others stay.</summary>
    public IReadOnlyDictionary<string, double> Setpoint { get; init; } = new Dictionary<string, double>();

    /// <summary>New values of the plant's constants. No controller is told.</summary>
    public IReadOnlyDictionary<string, double> Constants { get; init; } = new Dictionary<string, double>();

    /// <summary>New values of measured disturbances.</summary>
    public IReadOnlyDictionary<string, double> Inputs { get; init; } = new Dictionary<string, double>();

    /// <summary>Refuses an event that cannot happen to a system, as a run would.</summary>
    /// <param name="system">The plant, or a model of it.</param>
    /// <exception cref="InputException">The time, a name or a value is wrong.</exception>
    public void Validate(Dynamics system) => _ = new Change(this, system);
}
