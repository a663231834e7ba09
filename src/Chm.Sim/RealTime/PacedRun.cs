using System.Collections.Concurrent;
using System.Reactive;
using System.Reactive.Linq;
using Chm.Control;
using Chm.Core.Tables;
using Chm.Sim.Links;
using Chm.Sim.Studies;

namespace Chm.Sim.RealTime;

/// <summary>
/// A loop against a clock, on a thread of its own. Step k is due at start + k·period, so lateness never accumulates.
/// After an overrun a simulation takes its late steps back to back, and so gives the same samples as an unpaced one; a
/// run on an outside plant skips to the latest step that is due.
/// </summary>
public sealed class PacedRun
{
    private readonly ILoop[] loops;
    private readonly DeviceLoop? deviceLoop;
    private readonly PacingOptions options;
    private readonly Pacer pacer;
    private readonly Subscribers subscribers;
    private readonly ConcurrentQueue<LoopEvent> requested = new();
    private readonly ConcurrentQueue<LoopEvent> applied = new();
    private SampleQueue? recorder;
    private bool hasStarted;

    private PacedRun(Dynamics system, ILoop[] loops, PacingOptions options)
    {
        if (!(options.Speed > 0 && double.IsFinite(options.Speed)) || options.Capacity < 1 || loops.Length == 0)
        {
            throw new InputException("a paced run needs a speed above zero, room for samples, and a controller.");
        }

        System = system;
        this.loops = loops;
        this.options = options;
        deviceLoop = loops[0] as DeviceLoop;
        pacer = new Pacer(Timeline, options, skipsLateSteps: deviceLoop is not null);
        subscribers = new Subscribers(system, options.Capacity);
        if (deviceLoop is not null)
        {
            deviceLoop.Now = pacer.Now;
            deviceLoop.Record = Record;
        }
    }

    /// <summary>
    /// The samples from now on. Each subscriber is called on a thread of its own: one that is slow misses samples, and
    /// one that throws is dropped. Neither disturbs the loop.
    /// </summary>
    public IObservable<Sample> Samples => Observable.Create<Sample>(subscribers.Add);

    /// <summary>How well the run has kept time so far.</summary>
    public Timing Timing => pacer.Timing;

    /// <summary>Seconds of the clock to a step.</summary>
    public double Period => pacer.Period;

    /// <summary>Whether a simulation stands still. An outside plant cannot be paused.</summary>
    public bool IsPaused
    {
        get => pacer.IsPaused;
        set
        {
            if (value && deviceLoop is not null)
            {
                throw new InvalidOperationException("An outside plant cannot be paused.");
            }

            pacer.IsPaused = value;
        }
    }

    /// <summary>
    /// The events that <see cref="Apply"/> has caused, with their times. A schedule that holds them replays the run.
    /// </summary>
    public IReadOnlyList<LoopEvent> AppliedEvents => [.. applied];

    /// <summary>How control of an outside plant went; null for a simulation.</summary>
    public DeviceOutcome? DeviceOutcome => deviceLoop?.Outcome;

    /// <summary>The mode that was last set for an outside plant; null for a simulation.</summary>
    public DeviceMode? Mode => deviceLoop?.OrderedMode;

    internal Dynamics System { get; }

    internal string[] Controllers => [.. loops.Select(loop => loop.Current.Controller)];

    internal Timeline Timeline => loops[0].Timeline;

    /// <summary>The end of an outside plant's log. A simulation's is empty.</summary>
    internal RecentLog RecentLog { get; private init; } = new();

    /// <summary>The plant's constants as they now stand.</summary>
    internal IReadOnlyDictionary<string, double> Constants => loops[0] is Loop loop
        ? System.Constants.Keys.ToDictionary(name => name, name => loop.Coefficients[System.FindConstant(name)])
        : System.Constants;

    internal TimeUnit TimeUnit => options.TimeUnit;

    internal double LastLateness => pacer.LastLateness;

    internal double LastCompute => pacer.LastCompute;

    internal int SubscriberCount => subscribers.Count;

    internal long AllocatedBytes => pacer.AllocatedBytes;

    /// <summary>Prepares to run several controllers side by side, each on its own copy of a simulated plant.</summary>
    /// <param name="plant">The plant.</param>
    /// <param name="controllers">The controllers, by name.</param>
    /// <param name="start">The initial state.</param>
    /// <param name="schedule">The course of the run.</param>
    /// <param name="options">The pacing.</param>
    public static PacedRun Simulate(
        Dynamics plant,
        IReadOnlyDictionary<string, IController> controllers,
        IReadOnlyList<double> start,
        Schedule schedule,
        PacingOptions? options = null)
    {
        options ??= new PacingOptions();
        var study = new StudyOptions { Constants = options.Constants };
        study.Validate(plant, startCount: 1);
        double[]? coefficients = study.DrawCoefficients(plant, schedule.Seed, run: 0);

        var loops = new List<ILoop>();
        foreach (var (name, controller) in controllers)
        {
            var loop = new Loop(plant, controller, schedule);
            loop.Current.Controller = name;
            loop.Start([.. start], run: 0, coefficients);
            loops.Add(loop);
        }

        return new PacedRun(plant, [.. loops], options);
    }

    /// <summary>Prepares to control an outside plant. This is soft real time, and no safety system.</summary>
    /// <param name="system">A model of the plant, against which the readings are judged.</param>
    /// <param name="controller">The controller.</param>
    /// <param name="device">The link to the plant.</param>
    /// <param name="schedule">
    /// The duration, the step, and any setpoints and profile. What events say of constants and disturbances is ignored.
    /// </param>
    /// <param name="safety">What to do when the link or the readings fail.</param>
    /// <param name="options">The pacing.</param>
    public static PacedRun Control(
        Dynamics system,
        IController controller,
        IDevice device,
        Schedule schedule,
        DeviceOptions safety,
        PacingOptions? options = null)
    {
        var recent = new RecentLog();
        var loop = new DeviceLoop(system, controller, device, schedule, safety with { Log = safety.Log + recent.Add });
        return new PacedRun(system, [loop], options ?? new PacingOptions()) { RecentLog = recent };
    }

    /// <summary>Makes a change at the next sample, whatever its own time says. Any thread may call this.</summary>
    /// <param name="change">The change. On an outside plant only its setpoint counts, and must be in range.</param>
    /// <exception cref="InputException">It names something that the plant lacks, or a value is wrong.</exception>
    public void Apply(LoopEvent change)
    {
        var possible = deviceLoop is null ? change : DeviceLoop.Possible(change);
        if (possible is null)
        {
            return;
        }

        var untimed = possible with { At = 0 };
        untimed.Validate(System);
        RequireRememberedDeadTimes(untimed);
        if (deviceLoop is not null)
        {
            Order.RequireInRange(System, untimed.Setpoint);
        }

        requested.Enqueue(untimed);
    }

    /// <summary>Changes who sets an outside plant's inputs, from the next sample. Any thread may call this.</summary>
    /// <param name="mode">The mode. The controller takes over from the inputs as it finds them.</param>
    /// <param name="inputs">In manual, new values for some manipulated inputs. The rest stay where they are.</param>
    /// <exception cref="InputException">A name or a value is wrong, or the mode takes no values.</exception>
    /// <exception cref="InvalidOperationException">The run is a simulation.</exception>
    public void SetMode(DeviceMode mode, IReadOnlyDictionary<string, double>? inputs = null)
    {
        if (deviceLoop is null)
        {
            throw new InvalidOperationException("Only a run on an outside plant has modes.");
        }

        deviceLoop.Submit(Order.For(System, mode, inputs ?? new Dictionary<string, double>()));
    }

    /// <summary>
    /// Runs to the end of the schedule, or until cancelled. Either way the recorder has had every sample when the task
    /// ends.
    /// </summary>
    /// <param name="cancellation">Stops the run cleanly.</param>
    public Task<Timing> RunAsync(CancellationToken cancellation = default)
    {
        if (Interlocked.Exchange(ref hasStarted, true))
        {
            throw new InvalidOperationException("A paced run can be started only once.");
        }

        if (options.Recorder is { } record)
        {
            recorder = new SampleQueue(System, options.Capacity, Observer.Create(record), options.Flush);
        }

        var completion = new TaskCompletionSource<Timing>(TaskCreationOptions.RunContinuationsAsynchronously);
        var thread = new Thread(() => Run(completion, cancellation))
        {
            Name = "chm loop",
            Priority = ThreadPriority.Highest,
        };
        thread.Start();
        return completion.Task;
    }

    /// <summary>What an action throws; null if it throws nothing.</summary>
    private static Exception? Attempt(Action action)
    {
        try
        {
            action();
            return null;
        }
        catch (Exception error)
        {
            return error;
        }
    }

    private void RequireRememberedDeadTimes(LoopEvent change)
    {
        foreach (var (name, value) in change.Constants)
        {
            if (loops[0] is Loop loop && DeadTimes.IsDeadTime(System, name) && value > loop.LongestDeadTime)
            {
                throw InputException.At(
                    name,
                    $"this run remembers its inputs for {Text.Number(loop.LongestDeadTime)}, so {name} cannot be "
                    + "longer. Put the change among the schedule's events.");
            }
        }
    }

    /// <summary>However the steps end, the device is made safe first, and only then is anyone told.</summary>
    private void Run(TaskCompletionSource<Timing> completion, CancellationToken cancellation)
    {
        var stepError = Attempt(() => Pace(cancellation));
        var exitError = Attempt(() => deviceLoop?.Finish(pacer.AwaitScan));
        recorder?.Close();
        recorder?.Join();

        var error = exitError ?? stepError ?? recorder?.Failure;
        subscribers.Close(error);
        if (error is null)
        {
            completion.SetResult(Timing);
        }
        else
        {
            completion.SetException(error);
        }
    }

    private void Pace(CancellationToken cancellation)
    {
        // The first sample designs the controllers and compiles their code, so the clock starts after it.
        bool goesOn = !cancellation.IsCancellationRequested && Step(0);
        pacer.Start();
        long steps = Timeline.Steps;
        for (long index = 1; goesOn && index <= steps; index++)
        {
            pacer.WaitFor(index, cancellation);
            if (cancellation.IsCancellationRequested)
            {
                break;
            }

            index = pacer.BeginStep(index);
            InsertRequestedEvents(index);
            goesOn = Step(index);
            pacer.EndStep(index);
        }

        pacer.Stop();
    }

    private void InsertRequestedEvents(long index)
    {
        while (requested.TryDequeue(out var request))
        {
            var change = request with { At = Timeline.TimeOf(index) };
            applied.Enqueue(change);
            deviceLoop?.LogSetpoint(change);
            foreach (var loop in loops)
            {
                loop.Timeline.Insert(new Change(change, System));
            }
        }
    }

    /// <summary>Steps every loop. False once all have diverged, or the recorder has failed.</summary>
    private bool Step(long index)
    {
        bool isAnyRunning = false;
        foreach (var loop in loops)
        {
            if (loop.Step(index))
            {
                isAnyRunning |= !loop.Current.HasDiverged;

                // An outside plant's loop records a sample itself, once it knows what the inputs really were.
                if (deviceLoop is null)
                {
                    Record(loop.Current);
                }

                subscribers.Offer(loop.Current);
            }
        }

        return isAnyRunning && recorder?.Failure is null;
    }

    /// <summary>A simulation can wait for room in the recorder's queue. An outside plant cannot.</summary>
    private void Record(Sample sample)
    {
        while (recorder is { Failure: null } && !recorder.TryAdd(sample))
        {
            if (deviceLoop is not null)
            {
                throw new IOException($"The recorder fell {options.Capacity} samples behind, so the run was stopped.");
            }

            Thread.Sleep(1);
        }
    }
}
