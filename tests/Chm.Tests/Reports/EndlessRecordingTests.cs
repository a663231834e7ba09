using Chm.Cli.Output;
using Chm.Control;
using Chm.Reports.Recording;
using Chm.Sim;
using Chm.Sim.Links;
using Chm.Sim.RealTime;
using Chm.Tests.Cli;
using static Chm.Tests.Support.Workspace;

namespace Chm.Tests.Reports;

/// <summary>Runs without a duration. The memory of the process is measured, so nothing runs beside them.</summary>
[Collection(nameof(EndlessRecordingTests))]
[CollectionDefinition(nameof(EndlessRecordingTests), DisableParallelization = true)]
public sealed class EndlessRecordingTests(Xunit.Abstractions.ITestOutputHelper output) : IDisposable
{
    private const int Steps = 1_000_000;

    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task AMillionStepsWithFaultsLoseNoSampleAndTakeNoMemory()
    {
        var system = Unit("x: u - x");
        var controller = new Wanderer();
        var device = new FaultyLag();
        using var stop = new CancellationTokenSource();
        var noLimits = new Dictionary<string, (double, double)>();
        using var recorder =
            new PacedRecorder(folder[""], system, Map<IController>(("c", controller)), noLimits, null, isEndless: true);
        var clock = new PatientClock(recorder, stop);
        var pacing = recorder.AttachTo(new PacingOptions { Clock = clock });
        var schedule = new Schedule(double.PositiveInfinity, 1);
        var run = PacedRun.Control(system, controller, device, schedule, new DeviceOptions(Map(("u", 0.0))), pacing);

        await run.RunAsync(stop.Token);
        recorder.Finish(folder["trajectories.csv"]);

        output.WriteLine($"{recorder.Parts.Count} parts, {run.DeviceOutcome!.FaultySteps} faults, {clock.Growth} B");
        AssertTrueLog(recorder.Parts, device);
        Assert.True(run.DeviceOutcome.FaultySteps >= Enumerable.Range(0, Steps).Count(FaultyLag.FailsAt));
        Assert.True(recorder.Parts.Count > 2);
        Assert.All(recorder.Parts, part => Assert.True(new FileInfo(folder[part]).Length < 10_100_000));

        // One byte kept for each step would show.
        Assert.True(clock.Growth < Steps / 2, $"The heap grew by {clock.Growth} bytes.");
    }

    [Fact]
    public void TheProposalsOfAnEndlessDryRunAreInBoundedFiles()
    {
        const int Rows = 300_000;
        using var results = new OutputFolder(folder.Out);
        using var proposals = new ProposalFile(results, Unit("x: u - x"), isEndless: true);

        for (int row = 0; row < Rows; row++)
        {
            proposals.Add(row + Math.PI, [1 / Math.E]);
        }

        proposals.Finish();

        string[] parts = Directory.GetFiles(folder["out/proposed"]);
        Assert.Equal(2, parts.Length);
        Assert.Equal(Rows, parts.Sum(part => File.ReadLines(part).Count(line => line != "t,u")));
    }

    [Fact]
    public async Task OnlyARunAgainstTheClockMayLackADuration()
    {
        string scenario = Small.Write(folder, ("duration: 2", ""));
        folder.Run("run", scenario).Refused("duration");
        Assert.Contains("until stopped", Workspace.Chm("check", scenario).Succeeded().Output);

        const string Partial = "out/trajectories.partial.csv";
        using var stop = new CancellationTokenSource();
        string[] arguments = ["run", scenario, "--out", folder.Out, "--realtime", "--speed", "20"];
        var running = Task.Run(() => Workspace.Chm(arguments, stop.Token));
        Eventually(() => File.Exists(folder[Partial]) && folder.ReadShared(Partial).Count('\n') > 60, "it has run");
        await stop.CancelAsync();

        (await running).Succeeded();
        Assert.True(folder.RowsOf("hybrid").Length >= 30);
        Assert.DoesNotContain("stopped-early", folder.Warnings);
    }

    /// <summary>Every step has its row, a spoiled reading is left empty, and the rest obey the plant's law.</summary>
    private void AssertTrueLog(IReadOnlyList<string> parts, FaultyLag device)
    {
        int step = 0;
        double expected = 0;
        Assert.All(parts, part => Assert.Equal("controller,run,t,x,u", File.ReadLines(folder[part]).First()));
        foreach (string line in parts.SelectMany(part => File.ReadLines(folder[part]).Skip(1)))
        {
            string[] cells = line.Split(',');
            bool isRight = FaultyLag.FailsAt(step) ? cells[3].Length == 0 : Number(cells[3]) == expected;
            Assert.True(isRight && Number(cells[2]) == step, line);

            // While nothing can be read or written, the input may be left unstated.
            expected = FaultyLag.Next(expected, cells[4].Length > 0 ? Number(cells[4]) : device.InputAt[step]);
            step++;
        }

        Assert.Equal(Steps, step);
    }

    private sealed class Wanderer : IController
    {
        private int steps;

        public void Start(double step)
        {
        }

        public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
        {
            input[0] = 0.8 * Math.Sin(0.05 * steps++);
            return default;
        }
    }

    /// <summary>ẋ = u − x, whose link or sensor fails for a few steps in every thousand, in three ways.</summary>
    private sealed class FaultyLag : IDevice
    {
        private int step = -1;
        private double state;
        private double input;

        /// <summary>The input that the plant had after each step.</summary>
        public double[] InputAt { get; } = new double[Steps];

        private bool IsCut => FailsAt(step) && step / 1000 % 3 == 0;

        /// <summary>Some faults end within the hold, and some outlast it.</summary>
        public static bool FailsAt(int step) => step % 1000 >= 500 && step % 1000 <= 500 + (step / 1000 % 10);

        public static double Next(double state, double input) => input + ((state - input) / Math.E);

        public void Read(Span<double> states, Span<double> inputs)
        {
            InputAt[Math.Clamp(step, 0, Steps - 1)] = input;
            step++;
            state = Next(state, input);
            RequireLink();
            double spoiled = step / 1000 % 3 == 1 ? double.NaN : -127;
            states[0] = FailsAt(step) ? spoiled : state;
            inputs[0] = input;
        }

        public void Write(ReadOnlySpan<double> inputs, bool isFallback)
        {
            RequireLink();
            input = inputs[0];
        }

        private void RequireLink()
        {
            if (IsCut)
            {
                throw new IOException("the cable is cut");
            }
        }
    }

    /// <summary>Jumps to each deadline, but like a real clock gives the recorder time. It stops the run.</summary>
    private sealed class PatientClock(PacedRecorder recorder, CancellationTokenSource stop) : IClock
    {
        private const int WarmAt = 100_000;
        private const int Lead = 8000;

        private long heapWhenWarm;

        public double Now { get; private set; }

        /// <summary>The bytes by which the heap grew between warming up and the end.</summary>
        public long Growth { get; private set; }

        public void WaitUntil(double deadline, CancellationToken cancellation)
        {
            Now = deadline;
            if (Now % Lead == 0)
            {
                Eventually(() => recorder.Time >= Now - Lead, "the recorder catches up");
            }

            if (Now == WarmAt)
            {
                heapWhenWarm = GC.GetTotalMemory(forceFullCollection: true);
            }

            if (Now == Steps)
            {
                Growth = GC.GetTotalMemory(forceFullCollection: true) - heapWhenWarm;
                stop.Cancel();
            }
        }
    }
}
