using Chm.Control;

namespace Chm.Sim;

/// <summary>The loop at one sample time. A sample that has been published never changes.</summary>
public sealed class Sample
{
    private readonly Dynamics system;

    internal Sample(Dynamics system)
    {
        this.system = system;
        StateValues = new double[system.StateCount];
        InputValues = new double[system.InputCount];
        Targets = new double[system.StateCount];
    }

    /// <summary>The name of the controller, where several run side by side.</summary>
    public string Controller { get; internal set; } = "";

    /// <summary>The time since the start.</summary>
    public double Time { get; internal set; }

    /// <summary>The plant's true state; for an outside plant, its readings, with NaN where there are none.</summary>
    public IReadOnlyList<double> State => StateValues;

    /// <summary>The inputs, as applied from this time on.</summary>
    public IReadOnlyList<double> Input => InputValues;

    /// <summary>Each state's target, or NaN if it has none.</summary>
    public IReadOnlyList<double> Setpoint => Targets;

    /// <summary>The controller's account of this step.</summary>
    public ControlStatus Status { get; internal set; }

    /// <summary>∫ ‖x − x_ref‖² + ‖u − u_ref‖² dt so far, with each entry over half its range.</summary>
    public double Cost { get; internal set; }

    /// <summary>
    /// Whether the run diverged before this time. The sample is then its last, and repeats the last finite state.
    /// </summary>
    public bool HasDiverged { get; internal set; }

    internal double[] StateValues { get; }

    internal double[] InputValues { get; }

    internal double[] Targets { get; }

    /// <summary>The value of a state or an input.</summary>
    /// <param name="name">Its name.</param>
    public double this[string name]
    {
        get
        {
            int index = system.States.Concat<Variable>(system.Inputs).Find(name, "state or input");
            return index < StateValues.Length ? StateValues[index] : InputValues[index - StateValues.Length];
        }
    }

    internal Sample Copy()
    {
        var copy = new Sample(system);
        copy.CopyFrom(this);
        return copy;
    }

    internal void CopyFrom(Sample other)
    {
        Controller = other.Controller;
        Time = other.Time;
        Status = other.Status;
        Cost = other.Cost;
        HasDiverged = other.HasDiverged;
        other.StateValues.CopyTo(StateValues, 0);
        other.InputValues.CopyTo(InputValues, 0);
        other.Targets.CopyTo(Targets, 0);
    }

    /// <summary>Shows a setpoint as targets: where it names no state, every state has its nominal value.</summary>
    internal void ShowSetpoint(double[] setpoint)
    {
        bool meansNominal = SteadyState.NamesNoState(setpoint);
        for (int s = 0; s < setpoint.Length; s++)
        {
            Targets[s] = meansNominal ? system.States[s].Nominal : setpoint[s];
        }
    }
}
