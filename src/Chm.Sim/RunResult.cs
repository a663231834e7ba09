using System.Collections.ObjectModel;

namespace Chm.Sim;

/// <summary>How one run went.</summary>
public sealed record RunResult
{
    internal RunResult()
    {
    }

    /// <summary>
    /// ∫ ‖x − x_ref‖² + ‖u − u_ref‖² dt, in half-ranges. A diverged run is charged more than any run that survives
    /// can cost, and the more the earlier it failed.
    /// </summary>
    public double Cost { get; internal init; }

    /// <summary>
    /// The time from which every signal with a target stayed within 2% of half its range of it; null if the run did not
    /// settle.
    /// </summary>
    public double? SettlingTime { get; internal init; }

    /// <summary>Whether a signal left the plant's domain, or a state went 1,000 half-ranges from nominal.</summary>
    public bool HasDiverged { get; internal init; }

    /// <summary>The largest distance of a signal from its target at the end, in half-ranges.</summary>
    public double FinalError { get; internal init; }

    /// <summary>The largest distance of a manipulated input from its nominal value, in half-ranges.</summary>
    public double PeakInput { get; internal init; }

    /// <summary>The number of steps in which the controller was saturated.</summary>
    public long SaturatedSteps { get; internal init; }

    /// <summary>The number of steps in which no admissible input made V decrease.</summary>
    public long LyapunovViolations { get; internal init; }

    /// <summary>The number of steps in which a solver stopped short or the state was not finite.</summary>
    public long FailedSteps { get; internal init; }

    /// <summary>
    /// For each limit of the study, such as <c>T ≤ 140</c>, the number of samples at which the plant was beyond it.
    /// </summary>
    public IReadOnlyDictionary<string, long> LimitViolations { get; internal init; } =
        ReadOnlyDictionary<string, long>.Empty;

    /// <summary>
    /// For each of the controller's own soft limits, the number of steps in which it had to plan a violation.
    /// </summary>
    public IReadOnlyDictionary<string, long> PlannedViolations { get; internal init; } =
        ReadOnlyDictionary<string, long>.Empty;

    /// <summary>What kept the controller's model from the setpoint in the last step, if anything did.</summary>
    public string? SetpointBlockedBy { get; internal init; }
}
