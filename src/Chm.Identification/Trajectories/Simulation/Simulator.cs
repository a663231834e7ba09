using System.Runtime.CompilerServices;
using Chm.Core.Numerics;
using Chm.Identification.Logs;

namespace Chm.Identification.Trajectories.Simulation;

/// <summary>
/// Runs a model along a segment under its logged inputs, row by row, and reads no measurement. To reach a row it
/// integrates to each break of a drive on the way, passes that break, and at the row works out the signals.
/// </summary>
internal sealed class Simulator : IOdeSystem
{
    // A run that needs more steps than this has parameters that no log of this spacing could show.
    private const int MostStepsPerRow = 200;
    private const int SpareSteps = 20_000;

    private readonly HybridEquations equations;
    private readonly Segment segment;
    private readonly Integrator integrator;
    private readonly int states;
    private readonly double[] centre;

    // The states, then the time since the last break or row, which makes the system autonomous.
    private readonly double[] y;
    private readonly double[] midway;
    private double time;

    /// <summary>Starts at the segment's first row.</summary>
    public Simulator(HybridEquations equations, Segment segment, ReadOnlySpan<double> start, double tolerance)
    {
        var physics = equations.Physics;
        this.equations = equations;
        this.segment = segment;
        states = physics.StateCount;
        centre = [.. physics.States.Nominals(), 0];
        integrator = new Integrator(this, states + 1, centre, [.. physics.StateScale, segment.Log.Step], tolerance);
        y = [.. start, 0];
        midway = new double[states + 1];
        time = segment.Log.Elapsed(segment.From);
        Drives = new Drives(equations, segment.Log, segment.From);
        Signals = new double[physics.Signals.Count];
    }

    public Drives Drives { get; }

    /// <summary>The states, then the outputs, at the row last reached.</summary>
    public double[] Signals { get; }

    public ReadOnlySpan<double> State => y.AsSpan(0, states);

    /// <summary>If set, it is carried along with the states.</summary>
    public Sensitivities? Sensitivities { get; set; }

    /// <summary>Goes on to a row, which may be the first. False if the run diverges or leaves its domain.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryReach(int row)
    {
        double end = segment.Log.Elapsed(row);
        while (time < end)
        {
            double next = Drives.NextBreak();
            if (!TryIntegrate(next < end - Drives.Slack ? next : end))
            {
                return false;
            }

            PassBreaks();
        }

        State.CopyTo(Signals);
        equations.Observe(State, Drives.Values, Signals.AsSpan(states));
        Sensitivities?.AtRow(time, State);
        return VectorMath.AllFinite(Signals) && !Escape.HasHappened(State, centre, equations.Physics.StateScale);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rate(ReadOnlySpan<double> y, Span<double> rate)
    {
        if (!Drives.AreHeld)
        {
            Drives.MoveTo(time + y[states]);
        }

        equations.Rate(y[..states], Drives.Values, rate);
        rate[states] = 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryIntegrate(double end)
    {
        double length = end - time;
        long mostSteps = SpareSteps + ((long)MostStepsPerRow * segment.Rows);
        y[states] = 0;
        integrator.Restart(0, y);
        while (integrator.Time < length)
        {
            double from = integrator.Time;
            Sensitivities?.BeginStep(time + from, State);
            if (!integrator.TryStep(length, y) || integrator.Steps > mostSteps)
            {
                return false;
            }

            if (Sensitivities is not null)
            {
                integrator.Interpolate((from + integrator.Time) / 2, midway);
                Sensitivities.EndStep(time + from, integrator.Time - from, midway.AsSpan(0, states), State);
            }
        }

        time = end;
        Drives.MoveTo(time);
        return true;
    }

    private void PassBreaks()
    {
        for (int drive = 0; drive < Drives.Values.Length; drive++)
        {
            var tap = Drives[drive];
            while (tap.NextBreak <= time + Drives.Slack)
            {
                tap.PassBreak();
                double value = tap.ValueAt(time);
                Sensitivities?.PassBreak(drive, value, State);
                Drives.Values[drive] = value;
            }
        }
    }
}
