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

    // A run is at rest if its error has changed by less than the first share of itself in the second share of its time.
    private const double StillShare = 0.02;
    private const double RestShare = 0.2;

    // A run is not settling if its error's peak keeps this share of itself from one quarter of the quiet stretch to the
    // last. The error must also have risen, which a slow approach never does, and by more than noise would explain.
    private const double LastingShare = 0.5;
    private const double LeastRise = 2 * Band;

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

    // Over the last two quarters of the quiet stretch: the error's peak in each, its least value, and its largest rise.
    private double earlierPeak;
    private double lastPeak;
    private double leastError = double.PositiveInfinity;
    private double largestRise;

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
        if (hasDiverged || latest is null || error <= Band || setpointBlockedBy is not null)
        {
            return null;
        }

        var offset = IsAtRest(latest.Time) ? Offset.In(latest, system) : null;

        // Of targets that conflict some must be missed, and no setting of the controller would cure that.
        return latest.TargetsConflict && offset?.Bound is null ? null : offset;
    }

    /// <summary>The error's last peak in half-ranges, if the run ended still moving, and not settling.</summary>
    public double? FindLastingError()
    {
        if (hasDiverged || latest is null || latest.TargetsConflict || setpointBlockedBy is not null)
        {
            return null;
        }

        bool lasts = largestRise > LeastRise && lastPeak > LastingShare * earlierPeak;
        return lasts && quiet.IsLongEnough && !IsAtRest(latest.Time) ? lastPeak : null;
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
        TrackPeaks(sample.Time);
        events?.Add(sample, isSettled: settledSince is not null);
        TrackPeakInput(sample.InputValues);
        CountConditions(sample.Status);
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
        if (Math.Abs(error - stillError) > StillShare * error)
        {
            stillError = error;
            stillSince = time;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TrackPeaks(double time)
    {
        if (time >= quiet.Middle)
        {
            ref double peak = ref time >= quiet.LastQuarter ? ref lastPeak : ref earlierPeak;
            peak = Math.Max(peak, error);
            leastError = Math.Min(leastError, error);
            largestRise = Math.Max(largestRise, error - leastError);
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
