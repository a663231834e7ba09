using System.Runtime.CompilerServices;

namespace Chm.Control;

/// <summary>
/// The steady state that a law steers to. It starts afresh at each new setpoint, and from there follows the measured
/// and the estimated disturbances.
/// </summary>
internal sealed class Target
{
    // An estimate moves the target a little at every step, so a few iterations keep up with it. With no estimator the
    // target moves seldom, and has to arrive at once.
    private const int IterationsWithEstimator = 10;
    private const int IterationsWithoutEstimator = 100;

    private readonly double[] coefficients;
    private readonly int[] measuredDisturbances;

    // The run's state.
    private readonly SteadyState steady;
    private readonly double[] setpoint;
    private bool isOutOfDate;

    public Target(TargetDesign design)
    {
        coefficients = design.Model.Coefficients;
        measuredDisturbances = design.Frame.MeasuredDisturbances();
        steady = new SteadyState(design);
        setpoint = new double[design.Frame.StateCount];
        Point = steady.Point;
    }

    /// <summary>Where the target is. <see cref="Step"/> moves it in place.</summary>
    public SteadyPoint Point { get; }

    /// <summary>What keeps the target from the setpoint, or null if nothing does.</summary>
    public string? BlockedBy => steady.BlockedBy;

    /// <summary>Whether this is the present setpoint. Bits are compared, since NaN marks a free state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasSetpoint(ReadOnlySpan<double> wanted)
    {
        double[] present = setpoint;
        bool same = true;
        for (int s = 0; s < present.Length; s++)
        {
            same &= BitConverter.DoubleToInt64Bits(present[s]) == BitConverter.DoubleToInt64Bits(wanted[s]);
        }

        return same;
    }

    /// <summary>Takes up a new setpoint. The next step searches from <paramref name="start"/>.</summary>
    public void ChangeSetpoint(ReadOnlySpan<double> wanted, SteadyPoint start)
    {
        wanted.CopyTo(setpoint);
        Point.CopyFrom(start);
        isOutOfDate = true;
    }

    /// <summary>Follows whatever has changed since the last step. False if nothing has.</summary>
    /// <param name="input">The inputs, of which the measured disturbances are read.</param>
    /// <param name="disturbance">d, in half-ranges per unit of time; empty if there is no estimator.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Step(ReadOnlySpan<double> input, double[] disturbance)
    {
        if (measuredDisturbances.Length > 0)
        {
            TakeMeasuredDisturbances(input);
        }

        bool isEstimated = disturbance.Length > 0;
        if (!isOutOfDate && !isEstimated)
        {
            return false;
        }

        int iterations = isEstimated ? IterationsWithEstimator : IterationsWithoutEstimator;
        steady.Follow(setpoint, disturbance, coefficients, iterations);
        isOutOfDate = false;
        return true;
    }

    private void TakeMeasuredDisturbances(ReadOnlySpan<double> input)
    {
        foreach (int k in measuredDisturbances)
        {
            if (double.IsFinite(input[k]) && input[k] != Point.Input[k])
            {
                Point.Input[k] = input[k];
                isOutOfDate = true;
            }
        }
    }
}
