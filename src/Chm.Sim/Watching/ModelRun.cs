using Chm.Core.Numerics;

namespace Chm.Sim.Watching;

/// <summary>A run of the model that reads no measurement after its start. One that runs away stops.</summary>
internal sealed class ModelRun : IOdeSystem
{
    /// <summary>Runs are judged to a percent or so of a range.</summary>
    private const double Tolerance = 1e-5;

    private readonly Dynamics system;
    private readonly Integrator integrator;
    private readonly double[] nominal;
    private readonly double[] realDrives;
    private readonly double[] heldDrives;
    private readonly double[] outputs;
    private double[] drives;

    /// <param name="system">The model.</param>
    /// <param name="realDrives">The plant's inputs and delayed inputs, which the owner keeps up to date.</param>
    public ModelRun(Dynamics system, double[] realDrives)
    {
        this.system = system;
        this.realDrives = realDrives;
        drives = realDrives;
        heldDrives = new double[realDrives.Length];
        outputs = new double[system.Outputs.Count];
        nominal = system.States.Nominals();
        State = new double[system.StateCount];
        integrator = new Integrator(this, State.Length, nominal, system.StateScale, Tolerance);
    }

    public double[] State { get; }

    public bool IsRunning { get; private set; }

    /// <summary>Starts from a state, under the plant's inputs.</summary>
    public void Start(double[] state)
    {
        state.CopyTo(State, 0);
        drives = realDrives;
        IsRunning = true;
    }

    /// <summary>Starts from a state, as if the plant's inputs were to stay as they are now.</summary>
    public void StartHeld(double[] state)
    {
        Start(state);
        realDrives.CopyTo(heldDrives, 0);
        drives = heldDrives;
    }

    public void Stop() => IsRunning = false;

    public void Advance(double duration)
    {
        if (!IsRunning)
        {
            return;
        }

        integrator.Restart(0, State);
        if (!integrator.Advance(duration, duration, State) || Escape.HasHappened(State, nominal, system.StateScale))
        {
            integrator.Reset();
            Stop();
        }
    }

    /// <summary>The value of a state or an output; NaN if the run has stopped.</summary>
    public double ValueOf(int signal)
    {
        if (!IsRunning)
        {
            return double.NaN;
        }

        if (signal < State.Length)
        {
            return State[signal];
        }

        system.Observe(State, drives, system.Coefficients, outputs);
        return outputs[signal - State.Length];
    }

    public void Rate(ReadOnlySpan<double> y, Span<double> rate) =>
        system.DrivenRate(y, drives, system.Coefficients, rate);
}
