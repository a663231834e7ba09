using System.Collections.Concurrent;
using Chm.Control;

namespace Chm.Sim.Links;

/// <summary>
/// A controller on an outside plant. A step reads, checks, asks the controller and writes. On a fault the inputs are
/// held for some steps, then the fallback is written at every step, until good readings return and the controller
/// starts afresh. Each part of a step returns the cause of its fault, or null if it had none.
/// </summary>
internal sealed class DeviceLoop : ILoop
{
    /// <summary>The fallback is tried a few times at the exit, since the connection may have to be remade.</summary>
    private const int ExitAttempts = 3;

    private readonly Dynamics system;
    private readonly IController controller;
    private readonly IDevice device;
    private readonly DeviceOptions options;
    private readonly double period;
    private readonly Setting setting;
    private readonly Cost cost;
    private readonly double[] fallback;

    /// <summary>For each signal, then each input.</summary>
    private readonly PlausibleRange[] plausible;

    /// <summary>The inputs that were last written; before any were, the fallback.</summary>
    private readonly double[] standing;

    /// <summary>The signals at the last step whose readings were all plausible; before any, nominal.</summary>
    private readonly double[] believed;

    private readonly double[] inputReadings;
    private readonly ConcurrentQueue<Order> orders = new();
    private readonly double[] manual;

    /// <summary>The rate of cost at the last controlled step, which is charged until the next.</summary>
    private double costRate;

    // The fault that is going on now.
    private int faultsInARow;
    private string? lastCause;
    private bool isFallbackWritten;

    public DeviceLoop(Dynamics system, IController controller, IDevice device, Schedule schedule, DeviceOptions options)
    {
        schedule = schedule with { Events = [.. schedule.Events.Select(Possible).OfType<LoopEvent>()] };
        schedule.Validate(system);
        this.system = system;
        this.controller = MappedController.For(system, controller, schedule);
        this.device = device;
        this.options = options;
        period = schedule.Step;
        Current = new Sample(system);
        Timeline = new Timeline(schedule, system);
        believed = system.Signals.Nominals();
        inputReadings = new double[system.InputCount];
        setting = new Setting(system, schedule, believed);
        cost = new Cost(system);
        fallback = options.FallbackInputs(system);
        plausible = options.PlausibleRanges(system);
        standing = [.. fallback];
        manual = [.. fallback];
        this.controller.LookAhead(schedule.CanBeForeseen ? setting : null);
        this.controller.Start(period);
    }

    public Sample Current { get; }

    public Timeline Timeline { get; }

    public DeviceOutcome Outcome { get; } = new();

    public DeviceMode OrderedMode { get; private set; }

    private bool IsFallingBack => faultsInARow > options.HoldSteps;

    /// <summary>What an event can do to an outside plant, which is to change setpoints; null if nothing.</summary>
    public static LoopEvent? Possible(LoopEvent change) =>
        change.Setpoint.Count == 0 ? null : new LoopEvent(change.At) { Setpoint = change.Setpoint, Over = change.Over };

    public void Submit(Order order)
    {
        OrderedMode = order.Mode;
        orders.Enqueue(order);
    }

    public void LogSetpoint(LoopEvent change) =>
        options.Log?.Invoke(change.At, $"operator: setpoint {Order.Describe(change.Setpoint)}");

    public bool Step(long index)
    {
        double time = Timeline.TimeOf(index);
        Current.Cost += costRate * (time - Current.Time);
        Current.Time = time;

        // A ramp may start from a reading, so the changes are applied once the readings are in.
        string? fault = Read() ?? CheckSignals() ?? CheckInputs();
        ApplyChanges(isFirst: index == 0, areReadingsGood: fault is null);
        TakeOrders();
        fault ??= Control();
        Current.Fault = fault;
        if (fault is null)
        {
            NoteControlledStep();
        }
        else
        {
            HoldOrFallBack(fault);
        }

        return true;
    }

    /// <summary>Leaves the plant at its fallback.</summary>
    public void Finish()
    {
        if (options.DryRun)
        {
            Log("stopped");
            return;
        }

        for (int attempt = 0; attempt < ExitAttempts; attempt++)
        {
            Outcome.ExitFault = Write(fallback, isFallback: true);
            if (Outcome.ExitFault is null)
            {
                Log("stopped; fallback written");
                return;
            }
        }

        Log($"stopped; the fallback could NOT be written: {Outcome.ExitFault}");
    }

    private void TakeOrders()
    {
        while (orders.TryDequeue(out var order))
        {
            Log($"operator: {order.Description}");
            Current.Mode = order.Mode;
            controller.Start(period);
            foreach (int k in system.Manipulated)
            {
                manual[k] = double.IsNaN(order.Inputs[k]) ? standing[k] : order.Inputs[k];
            }
        }
    }

    private void ApplyChanges(bool isFirst, bool areReadingsGood)
    {
        for (int s = 0; areReadingsGood && s < believed.Length; s++)
        {
            believed[s] = Current.SignalValues[s];
        }

        // The profile only forecasts the disturbances, so their readings stand.
        setting.Input.CopyTo(inputReadings, 0);
        if (Timeline.ApplyUntil(Current.Time, setting) || isFirst)
        {
            Current.Show(setting);
        }

        inputReadings.CopyTo(setting.Input, 0);
    }

    private string? Read()
    {
        Array.Fill(Current.SignalValues, double.NaN);
        standing.CopyTo(setting.Input, 0);
        try
        {
            device.Read(Current.SignalValues, setting.Input);
            return null;
        }
        catch (IOException error)
        {
            return error.Message;
        }
    }

    /// <summary>A reading must be plausible. Whatever the device says of a hidden state is dropped.</summary>
    private string? CheckSignals()
    {
        double[] readings = Current.SignalValues;
        for (int s = 0; s < readings.Length; s++)
        {
            if (system.Signals[s] is State { Measured: false })
            {
                readings[s] = double.NaN;
            }
            else if (plausible[s].FaultOf(readings[s]) is { } fault)
            {
                return fault;
            }
        }

        return null;
    }

    /// <summary>A disturbance must be plausible. An input read back out of bounds counts as last written.</summary>
    private string? CheckInputs()
    {
        double[] readings = setting.Input;
        for (int k = 0; k < readings.Length; k++)
        {
            var input = system.Inputs[k];
            if (input.Manipulated)
            {
                bool isInBounds = readings[k] >= input.Low && readings[k] <= input.High;
                readings[k] = isInBounds ? readings[k] : standing[k];
            }
            else if (plausible[system.Signals.Count + k].FaultOf(readings[k]) is { } fault)
            {
                return fault;
            }
        }

        return null;
    }

    /// <summary>Asks the controller, and writes its answer within the bounds.</summary>
    private string? Control()
    {
        if (IsFallingBack)
        {
            controller.Start(period);
        }

        double[] input = setting.Input;
        Current.Status = controller.Step(Current.SignalValues, setting.Setpoint, input);
        foreach (int k in system.Manipulated)
        {
            var bounds = system.Inputs[k];
            input[k] = Current.Mode switch
            {
                DeviceMode.Manual => manual[k],
                DeviceMode.Fallback => fallback[k],
                _ => input[k],
            };
            input[k] = double.IsNaN(input[k]) ? standing[k] : Math.Clamp(input[k], bounds.Low, bounds.High);
        }

        return Write(input, isFallback: Current.Mode == DeviceMode.Fallback);
    }

    private void NoteControlledStep()
    {
        setting.Input.CopyTo(Current.InputValues, 0);

        // No event can change an outside plant's constants, so the reference keeps the model's own.
        cost.MoveReference(setting.Setpoint, system.Coefficients, setting.Input);
        costRate = cost.OfReadings(Current.SignalValues, setting.Input);

        Outcome.ControlledSteps++;
        if (faultsInARow > 0 || Outcome.ControlledSteps == 1)
        {
            faultsInARow = 0;
            lastCause = null;
            isFallbackWritten = false;
            Log(options.DryRun ? "controlling (dry run: nothing is written)" : "controlling");
        }
    }

    private void HoldOrFallBack(string cause)
    {
        faultsInARow++;
        Outcome.FaultySteps++;
        Current.Status = new ControlStatus { Conditions = ControlConditions.BadMeasurement };

        bool beginsFallback = faultsInARow == options.HoldSteps + 1;
        if (beginsFallback || cause != lastCause)
        {
            Log(IsFallingBack ? $"falling back: {cause}" : $"holding the inputs: {cause}");
        }

        lastCause = cause;
        if (IsFallingBack)
        {
            WriteFallback();
        }

        // Until something has been written, what the plant's inputs are is unknown.
        bool areInputsKnown = Outcome.ControlledSteps > 0 || isFallbackWritten;
        for (int k = 0; k < standing.Length; k++)
        {
            Current.InputValues[k] = areInputsKnown ? standing[k] : double.NaN;
        }
    }

    private void WriteFallback()
    {
        string? fault = Write(fallback, isFallback: true);
        if (fault is null && !isFallbackWritten)
        {
            isFallbackWritten = true;
            Log(options.DryRun ? "fallback would be written" : "fallback written");
        }
    }

    private string? Write(double[] inputs, bool isFallback)
    {
        try
        {
            if (!options.DryRun)
            {
                device.Write(inputs, isFallback);
            }

            inputs.CopyTo(standing, 0);
            return null;
        }
        catch (IOException error)
        {
            return error.Message;
        }
    }

    private void Log(string message) => options.Log?.Invoke(Current.Time, message);
}
