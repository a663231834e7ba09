using System.Collections.ObjectModel;
using System.Runtime.CompilerServices;
using Chm.Control;

namespace Chm.Sim.Metrics;

/// <summary>Condenses a run's samples into a <see cref="RunResult"/> and the other evidence on it.</summary>
/// <param name="system">The system that the samples describe.</param>
/// <param name="limits">The limits whose violations are counted.</param>
/// <param name="mayHaveEvents">False spares a run with no event the work of looking for one.</param>
/// <param name="quiet">The stretch in which the run should settle; by default there is none.</param>
internal sealed class RunMetrics(
    Dynamics system, SignalLimit[] limits, bool mayHaveEvents, QuietStretch quiet = default)
{
    /// <summary>A settled signal is within this fraction of half its range of its target.</summary>
    public const double Band = 0.02;

    // A run is at rest if its error has been still for this share of its time.
    private const double RestShare = 0.2;

    private const ControlConditions Failures = ControlConditions.NotConverged | ControlConditions.BadMeasurement;

    private readonly double[] scale = system.Signals.HalfRanges();
    private readonly EventTracker? events = mayHaveEvents ? new EventTracker(system) : null;

    private Sample? latest;
    private double cost;
    private bool hasDiverged;
    private double error;
    private double? settledSince;
    private double peakInput;
    private long saturatedSteps;
    private long lyapunovViolations;
    private long failedSteps;
    private string? setpointBlockedBy;

    // The error has stayed close to this since that time.
    private double stillError;
    private double stillSince;

    private Ending ending = new(quiet);

    // Most runs break no limit, so these are made only when one does.
    private Dictionary<string, long>? limitViolations;
    private Dictionary<string, long>? plannedViolations;
    private Dictionary<string, Excursion>? excursions;

    public RunResult Result => new()
    {
        Cost = cost,
        SettlingTime = hasDiverged ? null : settledSince,
        HasDiverged = hasDiverged,
        FinalError = error,
        PeakInput = peakInput,
        SaturatedSteps = saturatedSteps,
        LyapunovViolations = lyapunovViolations,
        FailedSteps = failedSteps,
        SetpointBlockedBy = setpointBlockedBy,
        LimitViolations = limitViolations?.AsReadOnly() ?? ReadOnlyDictionary<string, long>.Empty,
        PlannedViolations = plannedViolations?.AsReadOnly() ?? ReadOnlyDictionary<string, long>.Empty,
    };

    /// <summary>The stretches after each event, as far as the run completed them.</summary>
    public IReadOnlyList<EventWindow> Events => events?.Windows ?? [];

    public IEnumerable<Excursion> Excursions => excursions?.Values ?? Enumerable.Empty<Excursion>();

    /// <summary>Where the run ended at rest away from a target that it was not blocked from, if it did.</summary>
    public Offset? FindOffset()
    {
        if (hasDiverged || latest is not { IsControlled: true } || error <= Band || setpointBlockedBy is not null)
        {
            return null;
        }

        var offset = IsAtRest(latest.Time) || ending.HoversOffTarget ? Offset.In(latest, system) : null;

        // Of targets that conflict some must be missed, and no setting of the controller would cure that.
        return latest.TargetsConflict && offset?.Bound is null ? null : offset;
    }

    /// <summary>The error's last peak in half-ranges, if the run ended still moving, and not settling.</summary>
    public double? FindLastingError()
    {
        if (hasDiverged || latest is null || IsAtRest(latest.Time))
        {
            return null;
        }

        // A swing throws an estimator about, so a setpoint that seems blocked does not excuse one.
        bool mayDrift = latest.TargetsConflict || setpointBlockedBy is not null;
        return (mayDrift ? ending.Swings : ending.Strays) ? ending.LastPeak : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Sample sample)
    {
        cost = sample.Cost;
        hasDiverged = sample.HasDiverged;
        if (hasDiverged)
        {
            events?.DropUnfinished();
            return;
        }

        latest = sample;
        TrackSettling(sample);
        TrackRest(sample.Time);
        ending.Add(sample.Time, error);
        events?.Add(sample, isSettled: settledSince is not null);
        TrackPeakInput(sample.InputValues);

        // A fault of the link or of a reading is no failure of the controller, which was not asked.
        if (sample.Fault is null)
        {
            CountConditions(sample.Status);
        }

        CountLimitViolations(sample.SignalValues);
    }

    private static void Count(ref Dictionary<string, long>? counts, string name)
    {
        counts ??= [];
        counts[name] = counts.GetValueOrDefault(name) + 1;
    }

    private bool IsAtRest(double time) => time - stillSince > RestShare * time;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TrackSettling(Sample sample)
    {
        // A signal with no target or no reading has a distance of NaN, which fails both comparisons.
        double largest = 0;
        bool isAnyJudged = false;
        for (int s = 0; s < sample.Targets.Length; s++)
        {
            double distance = Math.Abs(sample.SignalValues[s] - sample.Targets[s]) / scale[s];
            largest = distance > largest ? distance : largest;
            isAnyJudged |= distance >= 0;
        }

        error = largest;
        if (isAnyJudged && largest <= Band)
        {
            settledSince ??= sample.Time;
        }
        else
        {
            settledSince = null;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TrackRest(double time)
    {
        if (Math.Abs(error - stillError) > Ending.StillShare * error)
        {
            stillError = error;
            stillSince = time;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TrackPeakInput(double[] input)
    {
        foreach (int k in system.Manipulated)
        {
            double distance = Math.Abs(input[k] - system.NominalInput[k]) / system.InputScale[k];
            peakInput = distance > peakInput ? distance : peakInput;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CountConditions(ControlStatus status)
    {
        saturatedSteps += (status.Conditions & ControlConditions.Saturated) != 0 ? 1 : 0;
        lyapunovViolations += (status.Conditions & ControlConditions.LyapunovViolated) != 0 ? 1 : 0;
        failedSteps += (status.Conditions & Failures) != 0 ? 1 : 0;
        setpointBlockedBy = status.SetpointBlockedBy;
        if (status.ViolatedLimit is { } limit)
        {
            Count(ref plannedViolations, limit);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CountLimitViolations(double[] signals)
    {
        foreach (var limit in limits)
        {
            if (limit.IsViolatedBy(signals[limit.Signal]))
            {
                Count(ref limitViolations, limit.Name);
                new Excursion(limit, signals[limit.Signal]).KeepIfWorst(excursions ??= []);
            }
        }
    }
}
