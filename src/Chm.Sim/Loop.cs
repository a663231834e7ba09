using System.Runtime.CompilerServices;
using Chm.Control;
using Chm.Core.Numerics;

namespace Chm.Sim;

/// <summary>
/// A simulated plant under a controller. A step does, in this order: integrate to the sample time, stopping at each
/// event and each jump of a delayed input on the way; apply the events that are due and move the ramps; measure, still
/// under the old inputs; ask the controller; clip its answer to the bounds. It allocates nothing, unless a new
/// setpoint has the controller design its law anew.
/// </summary>
internal sealed class Loop : ILoop, IOdeSystem
{
    private readonly Dynamics plant;
    private readonly IController controller;
    private readonly Schedule schedule;
    private readonly Setting setting;
    private readonly Sensors sensors;
    private readonly Actuators actuators;
    private readonly DeadTimes? deadTimes;
    private readonly Cost cost;
    private readonly FusedLoop? fused;
    private readonly Integrator integrator;
    private readonly int stateCount;
    private readonly bool hasOutputs;
    private readonly double[] nominal;

    /// <summary>The inputs, then the delayed inputs. With no dead time these are the setting's own inputs.</summary>
    private readonly double[] drives;

    /// <summary>The states and outputs at the point that was last observed.</summary>
    private readonly double[] observed;

    /// <summary>Whether the law is evaluated inside the integrator, and not only at the samples.</summary>
    private readonly bool isContinuous;

    /// <summary>
    /// Before a run an input had its first value. Where inputs are planned, as in an experiment, that is the plan's.
    /// Under feedback it is the nominal one that the controller finds, since no answer can act before its reading.
    /// </summary>
    private readonly bool isPlanned;

    /// <summary>What is integrated: the states, then the cost so far.</summary>
    private readonly double[] integrated;

    /// <summary>What the controller asks for, before the actuators have their say.</summary>
    private readonly double[] command;

    private double time;

    /// <summary>The inputs' share of the rate of cost, which stands until they or the reference move.</summary>
    private double inputCost;

    public Loop(Dynamics plant, IController controller, Schedule schedule)
    {
        schedule.Validate(plant);
        this.plant = plant;
        this.controller = MappedController.For(plant, controller, schedule);
        this.schedule = schedule;
        Current = new Sample(plant);
        Timeline = new Timeline(schedule, plant);
        setting = new Setting(plant, schedule, Current.SignalValues);
        sensors = new Sensors(plant, schedule);
        actuators = new Actuators(plant);
        deadTimes = plant.Delays.Count > 0 ? new DeadTimes(plant, schedule, Timeline.Slack) : null;
        drives = deadTimes?.Drives ?? setting.Input;
        cost = new Cost(plant);
        stateCount = plant.StateCount;
        hasOutputs = plant.Outputs.Count > 0;
        observed = new double[plant.Signals.Count];
        nominal = plant.States.Nominals();
        integrated = new double[stateCount + 1];
        command = new double[plant.InputCount];

        isPlanned = controller is ConstantController or Exciter;
        isContinuous = schedule.Feedback == Feedback.Continuous
            && controller.IsMemoryless
            && sensors.SeeEveryState
            && ScheduleReview.ObstacleToContinuousFeedback(plant) is null;
        fused = isContinuous ? FusedLoop.TryCreate(plant, this.controller, cost) : null;
        var equations = fused ?? (IOdeSystem)this;
        integrator = new Integrator(
            equations, integrated.Length, nominal, plant.StateScale, schedule.Tolerance, schedule.Integrator);
    }

    public Sample Current { get; }

    public Timeline Timeline { get; }

    /// <summary>The plant's coefficients, as draws and events have left them.</summary>
    public IReadOnlyList<double> Coefficients => setting.Coefficients;

    /// <summary>The noise in the last reading of each signal.</summary>
    public double[] ReadingErrors => sensors.Errors;

    /// <summary>The longest dead time that the run in progress can be given.</summary>
    public double LongestDeadTime =>
        deadTimes?.Memory < schedule.Duration ? deadTimes.Memory : double.PositiveInfinity;

    private Span<double> State => integrated.AsSpan(0, stateCount);

    private ref double CostSoFar => ref integrated[stateCount];

    /// <summary>Forgets any earlier run, and stands before the first sample of a new one.</summary>
    /// <param name="state">The initial state.</param>
    /// <param name="run">Picks the stream of noise.</param>
    /// <param name="coefficients">The plant's coefficients for this run, if not its own.</param>
    public Loop Start(ReadOnlySpan<double> state, long run = 0, double[]? coefficients = null)
    {
        if (state.Length != stateCount || !VectorMath.AllFinite(state))
        {
            throw InputException.At("starts", $"a start needs a finite value for each of the {stateCount} states.");
        }

        time = 0;
        state.CopyTo(State);
        CostSoFar = 0;
        Current.HasDiverged = false;
        sensors.Start(run);
        setting.Reset(coefficients ?? plant.Coefficients);
        deadTimes?.Start(setting);
        Copy(Observe(State), Current.SignalValues);
        Timeline.Rewind();
        Timeline.ApplyUntil(0, setting);
        deadTimes?.Start(setting);
        controller.LookAhead(schedule.CanBeForeseen ? setting : null);
        controller.Start(isContinuous ? 0 : schedule.Step);
        integrator.Reset();
        TakeUpSetting();
        return this;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Step(long index)
    {
        if (Current.HasDiverged || index > Timeline.Steps)
        {
            return false;
        }

        Current.Time = Timeline.TimeOf(index);
        if (!IntegrateTo(Current.Time) || !TakeSample(setsThePast: index == 0 && isPlanned))
        {
            EndAsDiverged(lastGoodTime: Timeline.TimeOf(Math.Max(0, index - 1)));
            return true;
        }

        // A sampled input has just jumped. A continuous one never does, so the integrator need only be started.
        if (!isContinuous || index == 0)
        {
            integrator.Restart(time, integrated);
        }

        return true;
    }

    /// <summary>The plant's rate, then the rate of the cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rate(ReadOnlySpan<double> y, Span<double> rate)
    {
        var state = y[..stateCount];
        if (isContinuous)
        {
            Control(Observe(state));
        }

        if (deadTimes is null)
        {
            plant.Rate(state, drives, setting.Coefficients, rate);
        }
        else
        {
            plant.DrivenRate(state, drives, setting.Coefficients, rate);
        }

        rate[stateCount] = inputCost + cost.OfStates(state);
        if (hasOutputs)
        {
            rate[stateCount] += cost.OfOutputs(Observe(state));
        }
    }

    // These vectors are so short that a loop is faster than a call to CopyTo.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Copy(ReadOnlySpan<double> source, double[] destination)
    {
        for (int i = 0; i < source.Length; i++)
        {
            destination[i] = source[i];
        }
    }

    /// <summary>The signals at a state, under the present inputs. The next call overwrites them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<double> Observe(ReadOnlySpan<double> state)
    {
        if (!hasOutputs)
        {
            return state;
        }

        Copy(state, observed);
        plant.Observe(state, drives, setting.Coefficients, observed.AsSpan(stateCount));
        return observed;
    }

    /// <summary>Measures, controls and fills in the sample. False if an output has left its domain.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TakeSample(bool setsThePast)
    {
        deadTimes?.MoveTo(time, setting);
        sensors.Read(Observe(State));
        Current.Status = Control(sensors.Readings);
        if (setsThePast)
        {
            deadTimes?.Start(setting);
        }

        deadTimes?.MoveTo(time, setting);
        var signals = Observe(State);
        if (hasOutputs && !VectorMath.AllFinite(signals))
        {
            return false;
        }

        Current.Cost = CostSoFar;
        Copy(signals, Current.SignalValues);
        Copy(setting.Input, Current.InputValues);
        return true;
    }

    /// <summary>Asks the controller, and applies its answer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ControlStatus Control(ReadOnlySpan<double> readings)
    {
        double[] input = setting.Input;
        Copy(input, command);
        var status = controller.Step(readings, setting.Setpoint, command);
        actuators.Follow(command, input);
        inputCost = cost.OfInputs(input);
        return status;
    }

    /// <summary>Integrates from event to event, and applies each. False if the plant diverges on the way.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IntegrateTo(double sampleTime)
    {
        while (time < sampleTime)
        {
            double nextChange = Timeline.NextChange;
            double until = nextChange < sampleTime - Timeline.Slack ? nextChange : sampleTime;

            // Under a continuous law nothing jumps at a sample, so the integrator may step past it and interpolate.
            bool mayStepPast = isContinuous && !setting.IsMoving && nextChange > sampleTime + Timeline.Slack;
            double stop = mayStepPast ? nextChange : until;
            if (!PassJumpsBefore(until) || !integrator.Advance(until, stop, integrated) || HasEscaped())
            {
                return false;
            }

            time = until;
            if (Timeline.ApplyUntil(time, setting))
            {
                TakeUpSetting();
                integrator.Restart(time, integrated);
            }
        }

        return true;
    }

    /// <summary>Integrates to each jump of a delayed input that comes before a time. False on divergence.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool PassJumpsBefore(double until)
    {
        while (deadTimes is not null && deadTimes.NextJump < until - Timeline.Slack)
        {
            time = deadTimes.NextJump;
            if (!integrator.Advance(time, time, integrated))
            {
                return false;
            }

            deadTimes.MoveTo(time, setting);
            integrator.Restart(time, integrated);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasEscaped() => Escape.HasHappened(State, nominal, plant.StateScale);

    // No run that survives is further from its reference than the region of escape is wide. Charging that for the whole
    // duration ranks a failed run below every sound one, and charging it again for what was left ranks the failures.
    private void EndAsDiverged(double lastGoodTime)
    {
        double timeLeft = schedule.Duration - lastGoodTime;
        Current.Cost = (schedule.Duration + timeLeft) * cost.AtDistance(2 * Escape.HalfRanges);
        Current.HasDiverged = true;
    }

    /// <summary>Brings all that depends on the setting up to date, at the start and after each change.</summary>
    private void TakeUpSetting()
    {
        cost.MoveReference(setting.Setpoint, setting.Coefficients, setting.Input);
        inputCost = cost.OfInputs(setting.Input);
        Current.Show(setting);
        Current.TargetsConflict = !cost.CanVanish;
        deadTimes?.MoveTo(time, setting);
        if (isContinuous)
        {
            // A step is what aims the controller at the new setpoint, and with it the law that was fused.
            Control(Observe(State));
            fused?.Update(setting);
        }
    }
}
