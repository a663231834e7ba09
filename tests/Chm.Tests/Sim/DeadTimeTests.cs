using System.Text.Json.Nodes;
using Chm.Control;
using Chm.Sim;
using Chm.Sim.Studies;

namespace Chm.Tests.Sim;

public sealed class DeadTimeTests
{
    private static readonly Dynamics Lag = Unit("x: delay(d, L) - x + 0*u", "u d", constants: Map(("L", 0.37)));

    private static readonly Schedule StepOfD = new(4, 0.25) { Events = [new(0.4) { Inputs = Map(("d", 1.0)) }] };

    [Theory]
    [InlineData(0)]
    [InlineData(0.03)]
    [InlineData(0.35)]
    [InlineData(1.37)]
    public void AStepArrivesExactlyOneDeadTimeLater(double deadTime)
    {
        var plant = Unit($"x: delay(d, {Text.Exact(deadTime)}) - x + 0*u", "u d");

        var samples = Run(plant, new ConstantController(plant), [0], StepOfD);

        Assert.All(samples, sample => Close.Absolute(Rise(sample.Time - 0.4 - deadTime), sample["x"], 1e-8));
    }

    [Fact]
    public void ADeadTimeThatGrowsReadsTheOldInputAgain()
    {
        // The step arrives at 0.77, is withdrawn at 1.1, and arrives again at 2.4.
        var schedule = StepOfD with { Events = [.. StepOfD.Events, new(1.1) { Constants = Map(("L", 2.0)) }] };

        var samples = Run(Lag, new ConstantController(Lag), [0], schedule);

        static double Exact(double t) => Rise(t - 0.77) - Rise(t - 1.1) + Rise(t - 2.4);
        Assert.All(samples, sample => Close.Absolute(Exact(sample.Time), sample["x"], 1e-8));
    }

    [Fact]
    public void ARunUsesTheDeadTimeThatItDraws()
    {
        var controllers = Map<Func<IController>>(("none", () => new ConstantController(Lag)));
        var options = new StudyOptions { Constants = Map(("L", (2.31, 2.31))) };

        var result = Study.Run(Lag, controllers, [[0]], StepOfD, options)[0];

        Close.Absolute(Rise(4 - 0.4 - 2.31), result.Runs[0].FinalError, 1e-8);
    }

    [Fact]
    public void NeitherAnEventNorADrawMayMakeADeadTimeNegative()
    {
        var change = new LoopEvent(1) { Constants = Map(("L", -0.1)) };
        var options = new StudyOptions { Constants = Map(("L", (-0.1, 1.0))) };

        Assert.Contains("dead time", Assert.Throws<InputException>(() => change.Validate(Lag)).Message);
        Assert.Contains("dead time", Assert.Throws<InputException>(() => options.Validate(Lag, 1)).Message);
    }

    [Fact]
    public void BeforeARunAHeldInputHadItsValue()
    {
        var plant = Unit("x: delay(u, 1) - x");

        var samples = Run(plant, new ConstantController(plant, Map(("u", 1.0))), [0], new Schedule(2, 0.5));

        Assert.All(samples, sample => Close.Absolute(Rise(sample.Time), sample["x"], 1e-8));
    }

    [Fact]
    public void AControllersFirstMoveIsDelayedLikeAnyOther()
    {
        var samples = Run(Unit("x: delay(u, 0.7)"), new Proportional(), [0.5], new Schedule(1, 0.5));

        Close.Absolute([0.5, 0.5, 0.5 - (0.3 * 0.5)], [.. samples.Select(sample => sample["x"])], 1e-12);
    }

    [Fact]
    public void ALoopWithDeadTimesFeedthroughAndARampMatchesSciPy()
    {
        var expected = JsonNode.Parse(File.ReadAllText(Repository.Test("Reference/loop.json")))!;
        var plant = Unit("a: -a - a^3 + delay(u + 0.3*u^2, L); b: 2*(a - b)", constants: Map(("L", 0.37)))
            .WithOutputs(Map(("y", "tanh(2*b) + 0.1*u + 0.2*delay(u, 0.6)")));
        LoopEvent[] events =
        [
            new(0) { Setpoint = Map(("y", 0.0)) },
            new(1) { Setpoint = Map(("y", 0.5)) },
            new(11.13) { Constants = Map(("L", 1.41)) },
            new(14) { Setpoint = Map(("y", -0.2)), Over = 2.5 },
        ];

        var samples = Run(plant, new PiOnY(), [0, 0], new Schedule(20, 0.25) { Events = events });

        Close.Absolute(expected["u"].Numbers(), [.. samples.Select(sample => sample["u"])], 1e-7);
        Close.Absolute(expected["y"].Numbers(), [.. samples.Select(sample => sample.Output[0])], 1e-7);
    }

    [Fact]
    public void ContinuousFeedbackIsSampledAndSaysSo()
    {
        var plant = Unit("x: delay(u, 0.3) - x");
        var sampled = new Schedule(2, 0.25);
        var continuous = sampled with { Feedback = Feedback.Continuous };

        double[] Course(Schedule schedule) =>
            [.. Run(plant, new Proportional(), [0.5], schedule).Select(sample => sample["x"])];

        Assert.Equal(Course(sampled), Course(continuous));
        Assert.Equal("sampled-feedback", Assert.Single(continuous.Warnings(plant)).Code);
    }

    [Fact]
    public void AStepAllocatesNothingWithDeadTimesOutputsAndARamp()
    {
        var plant = Unit("x: delay(u, 0.37) - x").WithOutputs(Map(("y", "2*x")));
        var schedule = new Schedule(100, 0.1) { Events = [new(0) { Setpoint = Map(("y", 1.0)), Over = 100 }] };
        var loop = new Loop(plant, new PiOnY(), schedule).Start([0]);
        loop.Step(0);
        loop.Step(1);

        long before = GC.GetAllocatedBytesForCurrentThread();
        for (long index = 2; index <= schedule.Steps; index++)
        {
            loop.Step(index);
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    /// <summary>A unit lag's response, some time after a unit step.</summary>
    private static double Rise(double elapsed) => 1 - Math.Exp(-Math.Max(0, elapsed));

    /// <summary>A controller that knows only the output.</summary>
    private sealed class PiOnY : IController
    {
        private double period;
        private double integral;

        public IReadOnlyList<string> Signals => ["y"];

        public void Start(double step) => period = step;

        public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
        {
            double error = setpoint[0] - measurement[0];
            integral += period * error;
            input[0] = (0.6 * error) + (0.35 * integral);
            return default;
        }
    }
}
