using System.Collections.Concurrent;
using Chm.Control;
using Chm.Sim.Watching;

namespace Chm.Sim.Links;

/// <summary>
/// A controller on an outside plant. A step does, in this order: read; compare the inputs with what was written; take
/// the operator's orders and the schedule's changes; judge the readings against the model; and write what the mode
/// asks for, or on a fault what the <see cref="Interlock"/> does. A part of a step that can fail returns the cause of
/// its fault, or null if it had none.
/// </summary>
internal sealed class DeviceLoop : ILoop
{
    private const string Probation = "the fault came back soon after control resumed, so the next try waits longer";

    private readonly Dynamics system;
    private readonly DeviceOptions options;
    private readonly DeviceJournal journal;
    private readonly DeviceReadings readings;
    private readonly DeviceInputs inputs;
    private readonly PlantWatch watch;
    private readonly Interlock interlock;
    private readonly ControllerDriver driver;
    private readonly Setting setting;
    private readonly Cost cost;
    private readonly ConcurrentQueue<Order> orders = new();
    private readonly Lock ordering = new();

    /// <summary>The operator's value of each input; NaN for one that is to stay where it is next found.</summary>
    private readonly double[] manual;

    /// <summary>The last step's sample, whose inputs this step's read-back may correct.</summary>
    private readonly Sample previous;

    private bool isPreviousUnrecorded;
    private long lastIndex = -1;

    /// <summary>The rate of cost at the last step without a fault, which is charged until the next.</summary>
    private double costRate;

    public DeviceLoop(Dynamics system, IController controller, IDevice device, Schedule schedule, DeviceOptions options)
    {
        schedule = schedule with { Events = [.. schedule.Events.Select(Possible).OfType<LoopEvent>()] };
        schedule.Validate(system);
        options.Validate(system);
        this.system = system;
        this.options = options;
        Current = new Sample(system);
        previous = new Sample(system);
        Timeline = new Timeline(schedule, system);
        journal = new DeviceJournal(options.Log, Current);
        readings = new DeviceReadings(system, device, options);
        inputs = new DeviceInputs(system, device, options, journal);
        int[] guards = (controller as DeviceExperiment)?.LimitedSignals ?? [];
        watch = new PlantWatch(system, schedule, options.ResponseTime, guards, journal);
        interlock = new Interlock(options, schedule, inputs, journal);
        setting = new Setting(system, schedule, readings.LastGood);
        driver = new ControllerDriver(system, controller, schedule, setting);
        cost = new Cost(system);
        manual = new double[system.InputCount];
    }

    public Sample Current { get; }

    public Timeline Timeline { get; }

    public DeviceOutcome Outcome => journal.Outcome;

    public DeviceMode OrderedMode { get; private set; }

    /// <summary>The run's time by the clock, which goes on during a step.</summary>
    public Func<double> Now { get; set; } = () => 0;

    /// <summary>Gets each sample once its inputs are known: a step later, if the device reads them back.</summary>
    public Action<Sample>? Record { get; set; }

    /// <summary>What an event can do to an outside plant, which is to change setpoints; null if nothing.</summary>
    public static LoopEvent? Possible(LoopEvent change) =>
        change.Setpoint.Count == 0 ? null : new LoopEvent(change.At) { Setpoint = change.Setpoint, Over = change.Over };

    /// <summary>Leaves an order for the next step. Any thread may call this.</summary>
    public void Submit(Order order)
    {
        lock (ordering)
        {
            OrderedMode = order.Mode;
            orders.Enqueue(order);
        }
    }

    public void LogSetpoint(LoopEvent change) =>
        options.Log?.Invoke(change.At, $"operator: setpoint {Order.Describe(change.Setpoint)}");

    public bool Step(long index)
    {
        Begin(index);
        string? fault = readings.Take(Current.SignalValues);
        FollowReadBack();
        fault ??= inputs.ReadBackFault;
        TakeOrders();
        ApplyChanges();
        string? suspicion = JudgeReadings(areGood: fault is null);

        // With a sensor in doubt, manual is the one way left to drive the plant.
        fault ??= Current.Mode == DeviceMode.Manual ? null : suspicion;
        if (fault is null && !interlock.AllowsControl())
        {
            interlock.KeepFallingBack();
            NoteFault(Probation);
        }
        else if ((fault ?? Control(index)) is { } cause)
        {
            interlock.HoldOrFallBack(cause, Current, Now());
            NoteFault(cause);
        }
        else
        {
            interlock.NoteControl(Current);
            NoteControl();
        }

        End();
        return true;
    }

    /// <summary>Leaves the plant at its fallback, if anything was ever written to it.</summary>
    /// <param name="awaitScan">Waits until the device has had time to show a write, or to undo it.</param>
    public void Finish(Action awaitScan)
    {
        Outcome.ExitFault = inputs.LeaveAtFallback(awaitScan);
        journal.Close();
        RecordPrevious();
    }

    private void Begin(long index)
    {
        double time = Timeline.TimeOf(index);
        Current.Cost += costRate * (time - Current.Time);
        Current.Time = time;
        journal.NoteSkipped(index - lastIndex - 1);
        lastIndex = index;
    }

    private void FollowReadBack()
    {
        inputs.TakeReadBack(readings.Inputs, previous.InputValues);
        Current.IgnoredInput = inputs.Ignored?.Name;
        RecordPrevious();
        foreach (var input in inputs.Manipulated)
        {
            if (input.HasJustResumed)
            {
                driver.HandOver(input.Index);
            }
        }
    }

    private void TakeOrders()
    {
        while (orders.TryDequeue(out var order))
        {
            journal.Say($"operator: {order.Description}");
            interlock.EndProbation();
            if (order.Mode == DeviceMode.Auto)
            {
                watch.Acquit();
            }

            foreach (int k in system.Manipulated)
            {
                if (order.Mode != Current.Mode || !double.IsNaN(order.Inputs[k]))
                {
                    manual[k] = order.Inputs[k];
                }

                if (order.Mode != Current.Mode)
                {
                    driver.HandOver(k);
                }
            }

            Current.Mode = order.Mode;
        }
    }

    /// <summary>A ramp may start from a reading, so the changes are applied once the readings are in.</summary>
    private void ApplyChanges()
    {
        if (Timeline.ApplyUntil(Current.Time, setting) || lastIndex == 0)
        {
            Current.Show(setting);
        }

        // The profile only forecasts the disturbances, so their readings stand.
        inputs.CopyStandingTo(setting.Input);
    }

    private string? JudgeReadings(bool areGood)
    {
        watch.AdvanceTo(Current.Time, previous.InputValues);

        // In a dry run, nothing is known of an input that is not read back, so the model cannot follow the plant.
        bool isBlind = options.DryRun && !inputs.AreAllKnown;
        return areGood && !isBlind ? watch.Judge(Current, setting.Input) : null;
    }

    private string? Control(long index)
    {
        if (Current.Mode != DeviceMode.Fallback && inputs.TryOut(interlock.IsFallingBack) is { } refusal)
        {
            return refusal;
        }

        if (interlock.IsFallingBack)
        {
            driver.Restart();
        }

        double[] command = setting.Input;
        if (Current.Mode == DeviceMode.Auto)
        {
            Current.Status = driver.Step(index, Current.SignalValues, command, Now);
            inputs.KeepNearIgnored(command);
            return WriteCommand(command);
        }

        Current.Status = default;
        driver.Follow(index, Current.SignalValues, command, Now);
        if (Current.Mode == DeviceMode.Fallback)
        {
            return inputs.WriteFallback();
        }

        foreach (int k in system.Manipulated)
        {
            command[k] = double.IsNaN(manual[k]) ? command[k] : manual[k];
            manual[k] = command[k];
        }

        return WriteCommand(command);
    }

    private string? WriteCommand(double[] command)
    {
        options.Proposed?.Invoke(Current.Time, command);
        string? fault = inputs.Write(command);
        if (fault is not null)
        {
            interlock.NoteFailedAttempt();
        }

        return fault;
    }

    private void NoteControl()
    {
        Current.Fault = null;
        Outcome.ControlledSteps++;
        inputs.CopyActualTo(Current.InputValues);

        // No event can change an outside plant's constants, so the reference keeps the model's own.
        cost.MoveReference(setting.Setpoint, system.Coefficients, setting.Input);
        costRate = cost.OfReadings(Current.SignalValues, Current.InputValues);
    }

    private void NoteFault(string cause)
    {
        Current.Fault = cause;
        Current.Status = new ControlStatus { Conditions = ControlConditions.BadMeasurement };
        journal.NoteFault(cause);
        inputs.CopyActualTo(Current.InputValues);

        // Nobody may be there when the fault ends, so manual values from before the fallback do not come back.
        if (interlock.IsFallingBack)
        {
            Array.Fill(manual, double.NaN);
        }
    }

    private void End()
    {
        previous.CopyFrom(Current);
        isPreviousUnrecorded = true;
        if (!inputs.AreReadBack)
        {
            RecordPrevious();
        }
    }

    private void RecordPrevious()
    {
        if (isPreviousUnrecorded)
        {
            isPreviousUnrecorded = false;
            Record?.Invoke(previous);
        }
    }
}
