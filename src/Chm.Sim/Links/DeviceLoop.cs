using Chm.Control;

namespace Chm.Sim.Links;

/// <summary>
/// A controller on an outside plant. A step reads, checks, asks the controller and writes. On a fault the inputs are held for
/// some steps, then the fallback is written at every step, until good readings return and the controller starts afresh.
/// </summary>
internal sealed class DeviceLoop : ILoop
{
    private readonly Dynamics system;
    private readonly IController controller;
    private readonly IDevice device;
    private readonly DeviceOptions options;
    private readonly Reference reference;
    private readonly Variable[] variables;
    private readonly (double Low, double High)[] plausible;
    private readonly double[] fallback, setpoint, input, standing, coefficients;
    private readonly double period;
    private int faults;
    private bool fallbackWritten;
    private string? lastCause;
    private double costRate;

    public DeviceLoop(Dynamics system, IController controller, IDevice device, Schedule schedule, DeviceOptions options)
    {
        schedule.Validate(system);
        (this.system, this.controller, this.device, this.options, period) = (system, controller, device, options, schedule.Step);
        (Current, Timeline, reference, fallback) = (new Sample(system), new Timeline(schedule, system), new Reference(system), options.FallbackInputs(system));
        variables = [.. system.States, .. system.Inputs];
        plausible = [.. variables.Select(v => (v.Low - (2 * v.HalfRange), v.High + (2 * v.HalfRange)))];
        foreach (var (name, range) in options.Plausible)
        {
            plausible[variables.Find(name, "state or input")] = range;
        }

        (setpoint, input, standing, coefficients) = ([.. system.States.Select(_ => double.NaN)], new double[system.InputCount], [.. fallback], [.. system.Coefficients]);
        controller.Start(period);
    }

    public Sample Current { get; }

    public Timeline Timeline { get; }

    public long ControlledSteps { get; private set; }

    public long FaultySteps { get; private set; }

    /// <summary>Why the fallback could not be written at the exit, if it could not.</summary>
    public string? ExitFault { get; private set; }

    public bool Step(long index)
    {
        double time = Timeline.TimeOf(index);
        (Current.Cost, Current.Time) = (Current.Cost + (costRate * (time - Current.Time)), time);
        if (Timeline.ApplyUntil(time, setpoint, coefficients, input) || index == 0)
        {
            Current.ShowSetpoint(setpoint);
        }

        if ((Read() ?? Control()) is { } cause)
        {
            Fail(cause);
        }
        else if (faults > 0 || ControlledSteps == 1)
        {
            (faults, fallbackWritten, lastCause) = (0, false, null);
            Log(options.DryRun ? "controlling (dry run: nothing is written)" : "controlling");
        }

        return true;
    }

    /// <summary>Writes the fallback, trying a few times since the connection may have to be made again.</summary>
    public void Finish()
    {
        for (int attempt = 0; attempt < 3 && !options.DryRun && (attempt == 0 || ExitFault is not null); attempt++)
        {
            ExitFault = Write(fallback, isFallback: true);
        }

        Log(options.DryRun ? "stopped" : ExitFault is null ? "stopped; fallback written" : $"stopped; the fallback could NOT be written: {ExitFault}");
    }

    private string? Read()
    {
        double[] states = Current.StateValues;
        Array.Fill(states, double.NaN);
        standing.CopyTo(input, 0);
        try
        {
            device.Read(states, input);
        }
        catch (IOException error)
        {
            return error.Message;
        }

        for (int i = 0; i < variables.Length; i++)
        {
            ref double value = ref i < states.Length ? ref states[i] : ref input[i - states.Length];
            if (variables[i] is State { Measured: false })
            {
                value = double.NaN;
            }
            else if (variables[i] is Input { Manipulated: true } own)
            {
                value = value >= own.Low && value <= own.High ? value : standing[i - states.Length];
            }
            else if (!(value >= plausible[i].Low && value <= plausible[i].High))
            {
                return $"the reading of {variables[i].Name} is {(double.IsNaN(value) ? "NaN" : $"implausible, outside [{Text.Number(plausible[i].Low)}, {Text.Number(plausible[i].High)}]")}";
            }
        }

        return null;
    }

    private string? Control()
    {
        if (faults > options.HoldSteps)
        {
            controller.Start(period);
        }

        Current.Status = controller.Step(Current.StateValues, setpoint, input);
        foreach (int k in system.Manipulated)
        {
            input[k] = double.IsNaN(input[k]) ? standing[k] : Math.Clamp(input[k], system.Inputs[k].Low, system.Inputs[k].High);
        }

        if (Write(input, isFallback: false) is { } cause)
        {
            return cause;
        }

        input.CopyTo(Current.InputValues, 0);
        reference.Update(setpoint, system.Coefficients, input);
        (ControlledSteps, costRate) = (ControlledSteps + 1, Distance(Current.StateValues, reference.State, system.StateScale) + Distance(input, reference.Input, system.InputScale));
        return null;

        static double Distance(double[] values, double[] from, double[] scale)
        {
            double sum = 0;
            for (int i = 0; i < values.Length; i++)
            {
                sum += double.IsNaN(values[i]) ? 0 : Math.Pow((values[i] - from[i]) / scale[i], 2);
            }

            return sum;
        }
    }

    private void Fail(string cause)
    {
        (faults, FaultySteps, Current.Status) = (faults + 1, FaultySteps + 1, new ControlStatus { Conditions = ControlConditions.BadMeasurement });
        if (faults == options.HoldSteps + 1 || cause != lastCause)
        {
            Log($"{(faults > options.HoldSteps ? "falling back" : "holding the inputs")}: {cause}");
        }

        if (faults > options.HoldSteps && Write(fallback, isFallback: true) is null && !fallbackWritten)
        {
            fallbackWritten = true;
            Log(options.DryRun ? "fallback would be written" : "fallback written");
        }

        // Until something has been written, what the plant's inputs are is unknown.
        lastCause = cause;
        for (int k = 0; k < standing.Length; k++)
        {
            Current.InputValues[k] = ControlledSteps > 0 || fallbackWritten ? standing[k] : double.NaN;
        }
    }

    private string? Write(double[] values, bool isFallback)
    {
        try
        {
            if (!options.DryRun)
            {
                device.Write(values, isFallback);
            }

            values.CopyTo(standing, 0);
            return null;
        }
        catch (IOException error)
        {
            return error.Message;
        }
    }

    private void Log(string message) => options.Log?.Invoke(Current.Time, message);
}
