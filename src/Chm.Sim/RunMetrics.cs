using Chm.Control;

namespace Chm.Sim;

/// <summary>How one run went.</summary>
public sealed record RunResult
{
    internal RunResult()
    {
    }

    /// <summary>∫ ‖x − x_ref‖² + ‖u − u_ref‖² dt, in half-ranges. A diverged run is charged its last rate for the time that remained.</summary>
    public double Cost { get; internal init; }

    /// <summary>The time from which every state with a target stayed within 2% of half its range of it; null if the run did not settle.</summary>
    public double? SettlingTime { get; internal init; }

    /// <summary>Whether a state left the plant's domain, or went 1,000 half-ranges from nominal.</summary>
    public bool HasDiverged { get; internal init; }

    /// <summary>The largest distance of a state from its target at the end, in half-ranges.</summary>
    public double FinalError { get; internal init; }

    /// <summary>The largest distance of a manipulated input from its nominal value, in half-ranges.</summary>
    public double PeakInput { get; internal init; }

    /// <summary>The number of steps in which the controller was saturated.</summary>
    public long SaturatedSteps { get; internal init; }

    /// <summary>The number of steps in which no admissible input made V decrease.</summary>
    public long LyapunovViolations { get; internal init; }

    /// <summary>The number of steps in which a solver stopped short or the state was not finite.</summary>
    public long FailedSteps { get; internal init; }

    /// <summary>For each soft limit, the number of steps in which the controller planned to violate it.</summary>
    public IReadOnlyDictionary<string, long> LimitViolations { get; internal init; } = System.Collections.ObjectModel.ReadOnlyDictionary<string, long>.Empty;

    /// <summary>What kept the controller's model from the setpoint in the last step, if anything did.</summary>
    public string? SetpointBlockedBy { get; internal init; }
}

/// <summary>Condenses a run's samples into a <see cref="RunResult"/>.</summary>
internal sealed class RunMetrics(Dynamics system)
{
    /// <summary>A settled state is within this fraction of half its range of its target.</summary>
    public const double Band = 0.02;

    private Dictionary<string, long>? limits;
    private double cost, error, peak, settledAt = double.NaN;
    private long saturated, violated, failed;
    private string? blocked;
    private bool diverged;

    public RunResult Result => new RunResult
    {
        Cost = cost,
        SettlingTime = diverged || double.IsNaN(settledAt) ? null : settledAt,
        HasDiverged = diverged,
        FinalError = error,
        PeakInput = peak,
        SaturatedSteps = saturated,
        LyapunovViolations = violated,
        FailedSteps = failed,
        SetpointBlockedBy = blocked,
    } is var result && limits is not null ? result with { LimitViolations = limits } : result;

    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)]
    public void Add(Sample sample)
    {
        (cost, diverged) = (sample.Cost, sample.HasDiverged);
        if (diverged)
        {
            return;
        }

        bool seen = false;
        error = 0;
        for (int s = 0; s < sample.Targets.Length; s++)
        {
            double distance = Math.Abs(sample.StateValues[s] - sample.Targets[s]) / system.StateScale[s];
            (error, seen) = (distance > error ? distance : error, seen || distance >= 0);
        }

        foreach (int k in system.Manipulated)
        {
            double distance = Math.Abs(sample.InputValues[k] - system.NominalInput[k]) / system.InputScale[k];
            peak = distance > peak ? distance : peak;
        }

        var status = sample.Status;
        (settledAt, blocked) = (error > Band || !seen ? double.NaN : double.IsNaN(settledAt) ? sample.Time : settledAt, status.SetpointBlockedBy);
        saturated += (status.Conditions & ControlConditions.Saturated) != 0 ? 1 : 0;
        violated += (status.Conditions & ControlConditions.LyapunovViolated) != 0 ? 1 : 0;
        failed += (status.Conditions & (ControlConditions.NotConverged | ControlConditions.BadMeasurement)) != 0 ? 1 : 0;
        if (status.ViolatedLimit is { } limit)
        {
            (limits ??= [])[limit] = limits.GetValueOrDefault(limit) + 1;
        }
    }
}
