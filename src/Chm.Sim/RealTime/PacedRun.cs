using System.Collections.Concurrent;
using System.Reactive;
using System.Reactive.Disposables;
using System.Reactive.Linq;
using Chm.Control;
using Chm.Core.Tables;
using Chm.Sim.Links;

namespace Chm.Sim.RealTime;

/// <summary>
/// A loop against a clock, on a thread of its own. Step k is due at start + k·period, so lateness never accumulates. After an
/// overrun a simulation takes its late steps back to back, and so gives the same samples as an unpaced one; a run on an
/// outside plant skips to the latest step that is due.
/// </summary>
public sealed class PacedRun
{
    private readonly Dynamics system;
    private readonly ILoop[] loops;
    private readonly PacingOptions options;
    private readonly IClock clock;
    private readonly double secondsPerUnit;
    private readonly DurationHistogram lateness = new(), compute = new();
    private readonly ConcurrentQueue<LoopEvent> requests = new(), applied = new();
    private readonly Lock subscribing = new();
    private volatile SampleQueue[] subscribers = [];
    private volatile bool paused;
    private bool started, ended;
    private long steps, missed;

    private PacedRun(Dynamics system, ILoop[] loops, PacingOptions options)
    {
        (this.system, this.loops, this.options, clock, secondsPerUnit) = (system, loops, options, options.Clock ?? new SystemClock(), (int)options.TimeUnit / options.Speed);
        if (!(options.Speed > 0 && double.IsFinite(options.Speed)) || options.Capacity < 1 || loops.Length == 0)
        {
            throw new InputException("a paced run needs a speed above zero, room for samples, and a controller.");
        }
    }

    /// <summary>
    /// The samples from now on. Each subscriber is called on a thread of its own: one that is slow misses samples, and one that
    /// throws is dropped. Neither disturbs the loop.
    /// </summary>
    public IObservable<Sample> Samples => Observable.Create<Sample>(observer =>
    {
        var queue = new SampleQueue(system, options.Capacity, Observer.Create<Sample>(sample => observer.OnNext(sample.Copy()), observer.OnError, observer.OnCompleted));
        lock (subscribing)
        {
            subscribers = [.. subscribers, queue];
            if (ended)
            {
                queue.Close();
            }
        }

        return Disposable.Create(() =>
        {
            queue.Abandon();
            lock (subscribing)
            {
                subscribers = [.. subscribers.Except([queue])];
            }
        });
    });

    /// <summary>How well the run has kept time so far.</summary>
    public Timing Timing => new(steps, missed, lateness.Percentiles, compute.Percentiles);

    /// <summary>Whether a simulation stands still. An outside plant cannot be paused.</summary>
    public bool IsPaused
    {
        get => paused;
        set => paused = value && Device is not null ? throw new InvalidOperationException("An outside plant cannot be paused.") : value;
    }

    /// <summary>The events that <see cref="Apply"/> has caused, with their times. A schedule that holds them replays the run.</summary>
    public IReadOnlyList<LoopEvent> AppliedEvents => [.. applied];

    internal Dynamics System => system;

    internal string[] Controllers => [.. loops.Select(loop => loop.Current.Controller)];

    internal Timeline Timeline => loops[0].Timeline;

    internal TimeUnit TimeUnit => options.TimeUnit;

    /// <summary>Seconds of the clock to a step.</summary>
    internal double Period => secondsPerUnit * Timeline.TimeOf(1);

    internal double LastLateness { get; private set; }

    internal double LastCompute { get; private set; }

    /// <summary>The bytes that the loop's thread allocated after its first hundred steps.</summary>
    internal long AllocatedBytes { get; private set; }

    internal DeviceLoop? Device => loops[0] as DeviceLoop;

    /// <summary>Prepares to run several controllers side by side, each on its own copy of a simulated plant.</summary>
    /// <param name="plant">The plant.</param>
    /// <param name="controllers">The controllers, by name.</param>
    /// <param name="start">The initial state.</param>
    /// <param name="schedule">The course of the run.</param>
    /// <param name="options">The pacing.</param>
    public static PacedRun Simulate(Dynamics plant, IReadOnlyDictionary<string, IController> controllers, IReadOnlyList<double> start, Schedule schedule, PacingOptions? options = null) =>
        new(plant, [.. controllers.Select(entry => new Loop(plant, entry.Value, schedule) { Current = { Controller = entry.Key } }.Start([.. start], 0, options?.Constants))], options ?? new PacingOptions());

    /// <summary>Prepares to control an outside plant. This is soft real time, and no safety system.</summary>
    /// <param name="system">The plant's variables, from a model of it.</param>
    /// <param name="controller">The controller.</param>
    /// <param name="device">The link to the plant.</param>
    /// <param name="schedule">The duration, the step and any setpoint changes.</param>
    /// <param name="safety">What to do when the link or the readings fail.</param>
    /// <param name="options">The pacing.</param>
    public static PacedRun Control(Dynamics system, IController controller, IDevice device, Schedule schedule, DeviceOptions safety, PacingOptions? options = null) =>
        new(system, [new DeviceLoop(system, controller, device, schedule, safety)], options ?? new PacingOptions());

    /// <summary>Makes a change at the next sample, whatever its own time says. Any thread may call this.</summary>
    /// <param name="change">The change.</param>
    /// <exception cref="InputException">It names something that the plant lacks.</exception>
    public void Apply(LoopEvent change)
    {
        _ = new Change(change with { At = 0 }, system);
        requests.Enqueue(change);
    }

    /// <summary>Runs to the end of the schedule, or until cancelled. Either way the recorder has had every sample when the task ends.</summary>
    /// <param name="cancellation">Stops the run cleanly.</param>
    public Task<Timing> RunAsync(CancellationToken cancellation = default)
    {
        if (Interlocked.Exchange(ref started, true))
        {
            throw new InvalidOperationException("A paced run can be started only once.");
        }

        var completion = new TaskCompletionSource<Timing>(TaskCreationOptions.RunContinuationsAsynchronously);
        var recorder = options.Recorder is { } record ? new SampleQueue(system, options.Capacity, Observer.Create<Sample>(sample => record(sample.Copy())), options.Flush) : null;
        new Thread(() =>
        {
            var error = Attempt(() => Pace(recorder, cancellation));
            error = Attempt(() => Device?.Finish()) ?? error;
            recorder?.Close();
            recorder?.Join();
            error ??= recorder?.Failure;
            lock (subscribing)
            {
                ended = true;
                Array.ForEach(subscribers, queue => queue.Close(error));
            }

            _ = error is null ? completion.TrySetResult(Timing) : completion.TrySetException(error);
        })
        { Name = "chm loop", Priority = ThreadPriority.Highest }.Start();
        return completion.Task;
    }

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

    private void Pace(SampleQueue? recorder, CancellationToken cancellation)
    {
        var timeline = Timeline;

        // The first sample designs the controllers and compiles their code, so the clock starts after it.
        bool running = !cancellation.IsCancellationRequested && Step(0, recorder);
        double origin = clock.Now, period = Period;
        long allocated = 0;
        for (long index = 1; running && index <= timeline.Steps; index++)
        {
            clock.WaitUntil(Due(index), cancellation);
            for (; paused && !cancellation.IsCancellationRequested; origin += clock.Now - Due(index))
            {
                clock.WaitUntil(clock.Now + 0.02, cancellation);
            }

            if (cancellation.IsCancellationRequested)
            {
                break;
            }

            double begin = clock.Now;
            for (; Device is not null && index < timeline.Steps && Due(index + 1) <= begin; index++)
            {
                missed++;
            }

            running = Step(index, recorder);
            double end = clock.Now;
            lateness.Add(LastLateness = begin - Due(index));
            compute.Add(LastCompute = end - begin);
            (steps, missed) = (steps + 1, missed + (end > Due(index) + period ? 1 : 0));
            allocated = steps <= 100 ? GC.GetAllocatedBytesForCurrentThread() : allocated;
        }

        AllocatedBytes = GC.GetAllocatedBytesForCurrentThread() - allocated;

        double Due(long index) => origin + (secondsPerUnit * timeline.TimeOf(index));
    }

    private bool Step(long index, SampleQueue? recorder)
    {
        while (index > 0 && requests.TryDequeue(out var request))
        {
            request = request with { At = Timeline.TimeOf(index) };
            applied.Enqueue(request);
            foreach (var loop in loops)
            {
                loop.Timeline.Insert(new Change(request, system));
            }
        }

        bool running = false;
        foreach (var loop in loops)
        {
            if (loop.Step(index))
            {
                running |= !loop.Current.HasDiverged;
                Publish(loop.Current, recorder);
            }
        }

        return running && recorder?.Failure is null;
    }

    private void Publish(Sample sample, SampleQueue? recorder)
    {
        while (recorder is { Failure: null } && !recorder.TryAdd(sample))
        {
            Thread.Sleep(Device is null ? 1 : throw new IOException($"The recorder fell {options.Capacity} samples behind, so the run was stopped."));
        }

        foreach (var queue in subscribers)
        {
            queue.TryAdd(sample);
        }
    }
}
