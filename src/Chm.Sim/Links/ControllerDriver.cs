using Chm.Control;

namespace Chm.Sim.Links;

/// <summary>
/// Steps a controller for an outside plant. A controller counts time in steps, so it is taken through those that it
/// missed. When it is handed an input, its command moves from the input's value to its own over a few steps.
/// </summary>
internal sealed class ControllerDriver
{
    /// <summary>Too little is known of a longer gap to make it up, so the controller starts afresh.</summary>
    private const int MostMissedSteps = 100;

    /// <summary>Short beside the response of any loop that is sampled fast enough.</summary>
    private const int HandOverSteps = 10;

    private readonly Dynamics system;
    private readonly IController controller;
    private readonly Setting setting;
    private readonly Actuators actuators;
    private readonly double period;

    /// <summary>Whether it predicts where it has no reading, and goes by the inputs that were really applied.</summary>
    private readonly bool hasModel;

    private readonly double[] lastReadings;
    private readonly double[] lastSetpoint;
    private readonly double[] missedReadings;
    private readonly double[] asked;

    // For each input: the steps that its handover has left, and the value that it began at.
    private readonly int[] handOverLeft;
    private readonly double[] handedAt;

    /// <summary>Null if the controller has not stepped since it was started.</summary>
    private long? lastIndex;

    public ControllerDriver(Dynamics system, IController controller, Schedule schedule, Setting setting)
    {
        this.system = system;
        this.controller = MappedController.For(system, controller, schedule);
        this.setting = setting;
        actuators = new Actuators(system);
        period = schedule.Step;
        hasModel = controller is ModelBasedController;
        lastReadings = new double[system.Signals.Count];
        lastSetpoint = new double[system.Signals.Count];
        missedReadings = new double[system.Signals.Count];
        asked = new double[system.InputCount];
        handOverLeft = new int[system.InputCount];
        handedAt = new double[system.InputCount];
        this.controller.LookAhead(schedule.CanBeForeseen ? setting : null);
        this.controller.Start(period);
    }

    public void Restart()
    {
        if (lastIndex is not null)
        {
            controller.Start(period);
            lastIndex = null;
        }
    }

    /// <summary>Has the next step take over an input that something else has been setting.</summary>
    public void HandOver(int input)
    {
        handOverLeft[input] = HandOverSteps;

        // An integral has wound up meanwhile, where an estimate has stayed true.
        if (!hasModel)
        {
            Restart();
        }
    }

    /// <summary>Asks the controller, and moves the inputs as far towards its answer as they may go.</summary>
    /// <param name="index">The number of the step.</param>
    /// <param name="readings">Each signal's reading.</param>
    /// <param name="inputs">The inputs as they stand, which become the command.</param>
    /// <param name="now">The run's time by the clock.</param>
    public ControlStatus Step(long index, double[] readings, double[] inputs, Func<double> now)
    {
        var status = Ask(index, readings, inputs, now);
        foreach (int k in system.Manipulated)
        {
            if (handOverLeft[k] > 0)
            {
                asked[k] = EaseIn(k, inputs[k]);
            }
        }

        actuators.Follow(asked, inputs);
        return status;
    }

    /// <summary>Keeps an estimate up to date while something else sets the inputs.</summary>
    public void Follow(long index, double[] readings, double[] inputs, Func<double> now)
    {
        if (hasModel)
        {
            _ = Ask(index, readings, inputs, now);
        }
    }

    private ControlStatus Ask(long index, double[] readings, double[] inputs, Func<double> now)
    {
        long missed = (index - lastIndex - 1) ?? 0;
        if (missed > MostMissedSteps)
        {
            Restart();
        }
        else if (missed > 0 && (hasModel || !controller.IsMemoryless))
        {
            MakeUp(missed, readings, inputs, now);
        }

        lastIndex = index;
        readings.CopyTo(lastReadings, 0);
        setting.Setpoint.CopyTo(lastSetpoint, 0);
        inputs.CopyTo(asked, 0);
        return controller.Step(readings, setting.Setpoint, asked);
    }

    /// <summary>
    /// Takes the missed steps with the inputs held, and drops their answers. It gives up after one period, or a
    /// controller that is itself the cause of the overruns would fall ever further behind.
    /// </summary>
    private void MakeUp(long missed, double[] readings, double[] inputs, Func<double> now)
    {
        double deadline = now() + period;
        for (long step = 1; step <= missed && now() < deadline; step++)
        {
            double share = step / (missed + 1.0);
            for (int s = 0; s < readings.Length; s++)
            {
                missedReadings[s] = hasModel ? double.NaN : double.Lerp(lastReadings[s], readings[s], share);
            }

            inputs.CopyTo(asked, 0);
            _ = controller.Step(missedReadings, lastSetpoint, asked);
        }
    }

    private double EaseIn(int k, double standing)
    {
        if (handOverLeft[k] == HandOverSteps)
        {
            handedAt[k] = standing;
        }

        double share = (HandOverSteps - handOverLeft[k]) / (double)HandOverSteps;
        handOverLeft[k]--;
        double wanted = Math.Clamp(asked[k], system.Inputs[k].Low, system.Inputs[k].High);
        return handedAt[k] + (share * (wanted - handedAt[k]));
    }
}
