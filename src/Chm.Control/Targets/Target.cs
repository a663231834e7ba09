using System.Runtime.CompilerServices;

namespace Chm.Control;

/// <summary>
/// The steady state that a law steers to. It follows the setpoint, and the measured and the estimated disturbances.
/// </summary>
/// <remarks>
/// Weights matter only when not every target can be met, and unequal ones would blur a target that can. So the search
/// treats all alike, and a second one takes over from it where it falls short.
/// </remarks>
internal sealed class Target
{
    // A few iterations keep up with an estimate or a ramp. A search that needs more than the most goes on next step.
    private const int UsualIterations = 10, MostIterations = 100;

    private readonly double[] coefficients;
    private readonly int[] disturbanceInputs;

    // The run's state.
    private readonly SteadyStateSearch even;
    private readonly SteadyStateSearch? weighted;
    private readonly double[] setpoint;
    private bool isOutOfDate;

    public Target(ControlSetup setup)
    {
        coefficients = setup.Model.Coefficients;
        disturbanceInputs = setup.Frame.MeasuredDisturbances();
        even = new SteadyStateSearch(setup.Target);
        weighted = setup.WeightedTarget is null ? null : new SteadyStateSearch(setup.WeightedTarget);
        setpoint = new double[setup.Signals.Length];
        Point = even.Point;
    }

    /// <summary>Where the target is, until the next <see cref="Step"/>.</summary>
    public SteadyPoint Point { get; private set; }

    /// <summary>What keeps the target from the setpoint, or null if nothing does.</summary>
    public string? BlockedBy => even.BlockedBy;

    /// <summary>Whether only a new setpoint or a disturbance would move it.</summary>
    public bool HasSettled => !isOutOfDate;

    /// <summary>The setpoint of the last step. It is updated in place.</summary>
    public double[] Setpoint => setpoint;

    /// <summary>Whether two setpoints are the same. Bits are compared, since NaN marks a free signal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AreSame(double[] present, ReadOnlySpan<double> wanted)
    {
        long difference = 0;
        for (int i = 0; i < present.Length; i++)
        {
            difference |= BitConverter.DoubleToInt64Bits(present[i]) ^ BitConverter.DoubleToInt64Bits(wanted[i]);
        }

        return difference == 0;
    }

    /// <summary>Lets the next step search from a point, and not from the last answer.</summary>
    public void Restart(SteadyPoint start)
    {
        even.Point.CopyFrom(start);
        Point = even.Point;
        isOutOfDate = true;
    }

    /// <summary>Takes up the state of another target with the same setup.</summary>
    public void CopyFrom(Target other)
    {
        other.setpoint.CopyTo(setpoint, 0);
        even.Point.CopyFrom(other.even.Point);
        Point = other.Point == other.even.Point ? even.Point : weighted!.Point;
        Point.CopyFrom(other.Point);
        isOutOfDate = false;
    }

    /// <summary>Makes the next step search again, as is needed whenever the estimated disturbances change.</summary>
    public void MarkOutOfDate() => isOutOfDate = true;

    /// <summary>Follows whatever has changed since the last step. False if nothing has.</summary>
    /// <param name="wanted">Each signal's target, or NaN.</param>
    /// <param name="input">The inputs, of which the measured disturbances are read.</param>
    /// <param name="disturbance">As <see cref="KalmanFilter.Disturbance"/>; empty if there is no estimator.</param>
    public bool Step(ReadOnlySpan<double> wanted, ReadOnlySpan<double> input, ReadOnlySpan<double> disturbance)
    {
        TakeMeasuredDisturbances(input);
        if (!isOutOfDate && AreSame(setpoint, wanted))
        {
            return false;
        }

        wanted.CopyTo(setpoint);
        Follow(even, disturbance);
        var deciding = weighted is null || even.MeetsTargets ? even : Compromise(weighted, disturbance);
        Point = deciding.Point;
        isOutOfDate = !deciding.HasSettled;
        return true;
    }

    private SteadyStateSearch Compromise(SteadyStateSearch search, ReadOnlySpan<double> disturbance)
    {
        if (Point != search.Point)
        {
            search.Point.CopyFrom(even.Point);
        }

        foreach (int k in disturbanceInputs)
        {
            search.Input[k] = even.Input[k];
        }

        Follow(search, disturbance);
        return search;
    }

    private void Follow(SteadyStateSearch search, ReadOnlySpan<double> disturbance)
    {
        search.Follow(setpoint, disturbance, coefficients, UsualIterations);
        if (!search.HasSettled)
        {
            search.Follow(setpoint, disturbance, coefficients, MostIterations);
        }
    }

    private void TakeMeasuredDisturbances(ReadOnlySpan<double> input)
    {
        foreach (int k in disturbanceInputs)
        {
            if (double.IsFinite(input[k]) && input[k] != even.Input[k])
            {
                even.Input[k] = input[k];
                isOutOfDate = true;
            }
        }
    }
}
