namespace Chm.Core;

/// <summary>A state x. Its range is the working region, and sets its scale.</summary>
/// <param name="name">The name that equations and tables use.</param>
/// <param name="low">The lower end of the working region.</param>
/// <param name="high">The upper end of the working region.</param>
public sealed class State(string name, double low, double high) : Variable(name, low, high)
{
    /// <summary>Whether controllers see this state.</summary>
    public bool Measured { get => field && !PlantOnly; init; } = true;

    /// <summary>
    /// Whether a simulated plant has this state and its models lack it. It is then never measured, logged, given a
    /// target or charged for.
    /// </summary>
    public bool PlantOnly { get; init; }

    /// <summary>Where this state starts in a log. By default that is estimated from the readings.</summary>
    public InitialValue Initial { get; init; } = InitialValue.Estimate;
}
