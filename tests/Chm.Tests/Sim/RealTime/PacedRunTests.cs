using Chm.Control;
using Chm.Core.Tables;
using Chm.Sim;
using Chm.Sim.Links;
using Chm.Sim.RealTime;

namespace Chm.Tests.Sim.RealTime;

/// <summary>Pacing, in virtual time.</summary>
public sealed class PacedRunTests
{
    private static readonly Dynamics Plant = Unit("x: -x + u + c", constants: Map(("c", 0.0)));
    private static readonly DeviceOptions Safety = new(Map(("u", -1.0)));

    private readonly VirtualClock clock = new();
    private readonly List<Sample> recorded = [];

    private PacingOptions Pacing => new() { Clock = clock, Recorder = recorded.Add };

    [Fact]
    public async Task DeadlinesAreAbsoluteSoLatenessNeverAccumulates()
    {
        var controller = new Slow(clock, _ => 0.4);
        var oneStepASecond = Pacing with { TimeUnit = TimeUnit.Minute, Speed = 6 };
        clock.Overshoot = 0.01;

        var timing = await Simulate(controller, new Schedule(100, 0.1), oneStepASecond).RunAsync();

        Close.Absolute([.. Enumerable.Range(1, 1000).Select(k => 0.4 + k + 0.01)], controller.Began[1..], 1e-9);
        Assert.Equal((1000, 0), (timing.Steps, timing.MissedDeadlines));
        Close.Relative([10, 400], [timing.Lateness.P50, timing.Compute.P99], 0.011);
    }

    [Fact]
    public async Task AfterAnOverrunASimulationCatchesUp()
    {
        var controller = new Slow(clock, step => step == 2 ? 2.5 : 0);

        var timing = await Simulate(controller, new Schedule(6, 1), Pacing).RunAsync();

        Assert.Equal([0, 1, 2, 4.5, 4.5, 5, 6], controller.Began);
        Assert.Equal((2, 1500), (timing.MissedDeadlines, timing.Lateness.Max));
    }

    [Fact]
    public async Task AfterAnOverrunADeviceSkips()
    {
        var controller = new Slow(clock, step => step == 2 ? 2.5 : 0);

        var timing = await Control(controller, new Device(_ => 0), new Schedule(6, 1)).RunAsync();

        Assert.Equal([0, 1, 2, 4, 5, 6], recorded.Select(sample => sample.Time));
        Assert.Equal(2, timing.MissedDeadlines);
    }

    [Fact]
    public async Task SubscribersCannotDelayOrCrashTheLoopAndASlowRecorderLosesNothing()
    {
        using var never = new ManualResetEventSlim();
        var schedule = new Schedule(30, 0.1);
        var run = Simulate(new LqrController(Plant), schedule, Pacing with { Capacity = 16 });
        using var stuck = run.Samples.Subscribe(_ => never.Wait());
        using var faulty = run.Samples.Subscribe(_ => throw new InvalidOperationException());

        await run.RunAsync();
        never.Set();

        var unpaced = Run(Plant, new LqrController(Plant), [0.5], schedule);
        Assert.Equal(unpaced.Select(sample => sample["x"]), recorded.Select(sample => sample["x"]));
    }

    [Fact]
    public async Task AMillionStepsAllocateNothingOnTheLoopsThread()
    {
        long count = 0;
        var schedule = new Schedule(1000, 0.001) { Noise = Map(("x", 0.01)) };
        var run = Simulate(new LinSontagController(Plant), schedule, Pacing with { Recorder = _ => count++ });

        await run.RunAsync();

        Assert.Equal((1_000_001, 0), (count, run.AllocatedBytes));
    }

    [Fact]
    public async Task ActionsReplayAndAPauseIsNotLateness()
    {
        var schedule = new Schedule(10, 1) { Noise = Map(("x", 0.01)) };
        var run = Simulate(new LqrController(Plant), schedule, Pacing);
        clock.Waited = now =>
        {
            run.IsPaused = now is >= 5 and < 50;
            if (now == 3)
            {
                run.Apply(new LoopEvent(0) { Setpoint = Map(("x", 0.3)) });
                run.Apply(new LoopEvent(0) { Constants = Map(("c", 0.1)) });
            }
        };

        var timing = await run.RunAsync();

        var replay = Run(Plant, new LqrController(Plant), [0.5], schedule with { Events = run.AppliedEvents });
        Assert.Equal([3, 3], run.AppliedEvents.Select(change => change.At));
        Assert.Equal(replay.Select(sample => sample["u"]), recorded.Select(sample => sample["u"]));
        Assert.True(clock.Now > 54 && timing is { MissedDeadlines: 0, Lateness.Max: < 1e-6 });
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(3.5)]
    [InlineData(null)]
    public async Task AFaultHoldsThenFallsBackThenRecovers(double? faultyReading)
    {
        double Faulty() => faultyReading ?? throw new IOException("no reply");
        var device = new Device(step => step is >= 2 and <= 6 ? Faulty() : 0);
        var log = new List<string>();
        var safety = Safety with
        {
            HoldSteps = 2,
            Log = (time, message) => log.Add($"{time} {message.Split(':')[0]}"),
        };
        var run = Control(new ConstantController(Plant, Map(("u", 0.5))), device, new Schedule(8, 1), safety);

        await run.RunAsync();

        string[] story =
        [
            "0 controlling",
            "2 holding the inputs",
            "4 falling back",
            "4 fallback written",
            "7 controlling",
            "8 stopped; fallback written",
        ];
        Assert.Equal([0.5, 0.5, -1, -1, -1, 0.5, 0.5, -1], device.Written);
        Assert.Equal([0.5, 0.5, 0.5, 0.5, -1, -1, -1, 0.5, 0.5], recorded.Select(sample => sample["u"]));
        Assert.Equal(story, log);
        Assert.True(run.DeviceOutcome is { ControlledSteps: 4, FaultySteps: 5, ExitFault: null });
    }

    [Fact]
    public async Task TheFallbackIsWrittenWhenTheRunIsCancelled()
    {
        using var stop = new CancellationTokenSource();
        var device = new Device(_ => 0);
        clock.Waited = now =>
        {
            if (now >= 3)
            {
                stop.Cancel();
            }
        };

        await Control(new ConstantController(Plant), device, new Schedule(100, 1)).RunAsync(stop.Token);

        Assert.Equal([0, 0, 0, -1], device.Written);
    }

    [Fact]
    public async Task TheFallbackIsWrittenWhenTheControllerCrashes()
    {
        var device = new Device(_ => 0);
        var controller = new Slow(clock, step => step < 2 ? 0 : throw new InvalidOperationException());
        var run = Control(controller, device, new Schedule(100, 1));

        await Assert.ThrowsAsync<InvalidOperationException>(() => run.RunAsync());

        Assert.Equal([0, 0, -1], device.Written);
    }

    [Fact]
    public async Task ADryRunWritesNothingEvenOnAFault()
    {
        var device = new Device(step => step < 2 ? 0 : double.NaN);
        var dry = Safety with { DryRun = true };

        await Control(new ConstantController(Plant), device, new Schedule(10, 1), dry).RunAsync();

        Assert.Empty(device.Written);
    }

    [Fact]
    public async Task ARecorderThatCannotKeepUpStopsADeviceAndDoesNotHoldItUp()
    {
        var device = new Device(_ => 0);
        var stalled = Pacing with
        {
            Capacity = 4,
            Recorder = _ => Workspace.Eventually(() => device.IsSafe, "the fallback is written"),
        };
        var run = PacedRun.Control(Plant, new ConstantController(Plant), device, new Schedule(100, 1), Safety, stalled);

        await Assert.ThrowsAsync<IOException>(() => run.RunAsync());

        Assert.Equal([0, 0, 0, 0, 0, -1], device.Written);
    }

    private static PacedRun Simulate(IController controller, Schedule schedule, PacingOptions pacing) =>
        PacedRun.Simulate(Plant, Map(("one", controller)), [0.5], schedule, pacing);

    private PacedRun Control(IController controller, Device device, Schedule schedule, DeviceOptions? safety = null) =>
        PacedRun.Control(Plant, controller, device, schedule, safety ?? Safety, Pacing);

    private sealed class VirtualClock : IClock
    {
        public double Now { get; set; }

        public double Overshoot { get; set; }

        public Action<double>? Waited { get; set; }

        public void WaitUntil(double deadline, CancellationToken cancellation)
        {
            Now = Math.Max(Now, deadline + Overshoot);
            Waited?.Invoke(Now);
        }
    }

    private sealed class Slow(VirtualClock clock, Func<int, double> seconds) : IController
    {
        public List<double> Began { get; } = [];

        public void Start(double step)
        {
        }

        public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
        {
            Began.Add(clock.Now);
            clock.Now += seconds(Began.Count - 1);
            input[0] = 0;
            return default;
        }
    }

    private sealed class Device(Func<int, double> reading) : IDevice
    {
        private int reads;

        public List<double> Written { get; } = [];

        public bool IsSafe { get; private set; }

        public void Read(Span<double> states, Span<double> inputs) => states[0] = reading(reads++);

        public void Write(ReadOnlySpan<double> inputs, bool isFallback)
        {
            Written.Add(inputs[0]);
            IsSafe = isFallback;
        }
    }
}
