using System.Collections.ObjectModel;
using System.Runtime.CompilerServices;
using Chm.Control;

namespace Chm.Sim;

/// <summary>Condenses a run's samples into a <see cref="RunResult"/>.</summary>
internal sealed class RunMetrics(Dynamics system, StateLimit[] limits)
{
    /// <summary>A settled state is within this fraction of half its range of its target.</summary>
    public const double Band = 0.02;

    private Dictionary<string, long>? actual, planned;
    private double cost, error, peak, settledAt = double.NaN;
    private long saturated, violated, failed;
    private string? blocked;
    private bool diverged;

    public RunResult Result => new()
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
        LimitViolations = actual?.AsReadOnly() ?? ReadOnlyDictionary<string, long>.Empty,
        PlannedViolations = planned?.AsReadOnly() ?? ReadOnlyDictionary<string, long>.Empty,
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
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
        if (status.ViolatedLimit is { } given)
        {
            Count(ref planned, given);
        }

        foreach (var limit in limits)
        {
            if (limit.IsViolated(sample.StateValues))
            {
                Count(ref actual, limit.Name);
            }
        }
    }

    private static void Count(ref Dictionary<string, long>? counts, string name) => (counts ??= [])[name] = counts.GetValueOrDefault(name) + 1;
}
