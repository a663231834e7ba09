using System.Runtime.CompilerServices;
using Chm.Core.Delays;
using Chm.Identification.Logs;

namespace Chm.Identification.Trajectories.Simulation;

/// <summary>
/// What drives the equations along a log: each input, then each delayed input. Times count from its first row.
/// </summary>
internal sealed class Drives
{
    // A break this share of a step away from a row is on that row: a delay of whole steps must not leave slivers.
    private const double SlackInSteps = 1e-9;

    private readonly DelayTap[] taps;

    public Drives(HybridEquations equations, LoggedRun log, int row)
    {
        var physics = equations.Physics;
        var direct = log.Histories.Select(history => new DelayTap(history, 0));
        var delayed = physics.Delays.Select(delay =>
            new DelayTap(log.Histories[delay.Input], delay.DurationUnder(equations.Coefficients)));
        taps = [.. direct, .. delayed];
        Values = new double[taps.Length];
        Slack = SlackInSteps * log.Step;
        AreHeld = physics.Inputs.All(input => input.Between == Between.Hold);
        Array.ForEach(taps, tap => tap.Seek(log.Elapsed(row) + Slack));
        MoveTo(log.Elapsed(row));
    }

    /// <summary>The drives at the time last moved to.</summary>
    public double[] Values { get; }

    /// <summary>Whether the drives change at breaks only.</summary>
    public bool AreHeld { get; }

    /// <summary>Times this close together are the same.</summary>
    public double Slack { get; }

    public DelayTap this[int drive] => taps[drive];

    /// <summary>The next time at which a drive is not smooth.</summary>
    public double NextBreak()
    {
        double next = double.PositiveInfinity;
        foreach (var tap in taps)
        {
            next = Math.Min(next, tap.NextBreak);
        }

        return next;
    }

    /// <summary>Sets <see cref="Values"/> for a time no later than the next break.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MoveTo(double time)
    {
        for (int drive = 0; drive < taps.Length; drive++)
        {
            Values[drive] = taps[drive].ValueAt(time);
        }
    }
}
