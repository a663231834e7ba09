using Chm.Control;
using Chm.Sim.Links;

namespace Chm.Sim;

/// <summary>The loop at one sample time. A sample that has been published never changes.</summary>
public sealed class Sample
{
    private readonly Dynamics system;

    internal Sample(Dynamics system)
    {
        this.system = system;
        SignalValues = new double[system.Signals.Count];
        InputValues = new double[system.InputCount];
        Targets = new double[system.Signals.Count];
    }

    /// <summary>The name of the controller, where several run side by side.</summary>
    public string Controller { get; internal set; } = "";

    /// <summary>The time since the start.</summary>
    public double Time { get; internal set; }

    /// <summary>The plant's true state; for an outside plant, its readings, with NaN where there are none.</summary>
    public IReadOnlyList<double> State => new ArraySegment<double>(SignalValues, 0, system.StateCount);

    /// <summary>The plant's true outputs under this sample's inputs; for an outside plant, their readings.</summary>
    public IReadOnlyList<double> Output =>
        new ArraySegment<double>(SignalValues, system.StateCount, system.Outputs.Count);

    /// <summary>The inputs, as applied from this time on; NaN where an outside plant's are not known.</summary>
    public IReadOnlyList<double> Input => InputValues;

    /// <summary>The target of each state and then of each output, or NaN if it has none.</summary>
    public IReadOnlyList<double> Setpoint => Targets;

    /// <summary>The controller's account of this step.</summary>
    public ControlStatus Status { get; internal set; }

    /// <summary>∫ ‖x − x_ref‖² + ‖u − u_ref‖² dt so far, with each entry over half its range.</summary>
    public double Cost { get; internal set; }

    /// <summary>
    /// Whether the run diverged before this time. The sample is then its last, and repeats the last finite state.
    /// </summary>
    public bool HasDiverged { get; internal set; }

    /// <summary>The mode in which an outside plant took this step.</summary>
    internal DeviceMode Mode { get; set; }

    /// <summary>Why an outside plant's inputs were held or set to the fallback in this step, if they were.</summary>
    internal string? Fault { get; set; }

    /// <summary>An input whose writes an outside plant is ignoring, if there is one.</summary>
    internal string? IgnoredInput { get; set; }

    /// <summary>Whether the controller set the inputs, and not an operator, a fault or the device.</summary>
    internal bool IsControlled => Mode == DeviceMode.Auto && Fault is null && IgnoredInput is null;

    /// <summary>The time of the latest event; NaN if there has been none.</summary>
    internal double EventTime { get; private set; } = double.NaN;

    /// <summary>Whether the plant is known to have no steady state on all the targets at once.</summary>
    internal bool TargetsConflict { get; set; }

    /// <summary>The states, then the outputs.</summary>
    internal double[] SignalValues { get; }

    internal ReadOnlySpan<double> StateValues => SignalValues.AsSpan(0, system.StateCount);

    internal ReadOnlySpan<double> OutputValues => SignalValues.AsSpan(system.StateCount);

    internal double[] InputValues { get; }

    internal double[] Targets { get; }

    /// <summary>The value of a state, an output or an input.</summary>
    /// <param name="name">Its name.</param>
    public double this[string name]
    {
        get
        {
            int index = system.Signals.Concat(system.Inputs).Find(name, "state, output or input");
            return index < SignalValues.Length ? SignalValues[index] : InputValues[index - SignalValues.Length];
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
        Mode = other.Mode;
        Fault = other.Fault;
        IgnoredInput = other.IgnoredInput;
        EventTime = other.EventTime;
        TargetsConflict = other.TargetsConflict;
        other.SignalValues.CopyTo(SignalValues, 0);
        other.InputValues.CopyTo(InputValues, 0);
        other.Targets.CopyTo(Targets, 0);
    }

    /// <summary>Shows a setting's targets: where it names no signal, every state has its nominal value.</summary>
    internal void Show(Setting setting)
    {
        EventTime = setting.EventTime;
        bool meansNominal = SteadyStateSearch.NamesNoSignal(setting.Setpoint);
        for (int s = 0; s < Targets.Length; s++)
        {
            Targets[s] = meansNominal ? Setting.NominalTarget(system.Signals[s]) : setting.Setpoint[s];
        }
    }
}
