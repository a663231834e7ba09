using System.Text.Json.Nodes;
using Chm.Control;
using Chm.Sim;

namespace Chm.Tests.Control;

/// <summary>Every law on plants whose inputs act late.</summary>
public sealed class DeadTimeControlTests
{
    /// <summary>The plant of Reference/mpc.py.</summary>
    private static readonly Dynamics ThreeDelays =
        Unit("a: -a + delay(u, 0.25) + 0.5*delay(v, 0.63); b: 0.8*a - 0.5*b - delay(v, 0.3)", "u v")
            .WithOutputs(Map(("y", "a + 2*b")), [new Chm.Core.Output("y", -2, 2)]);

    public static TheoryData<ControllerKind> ModelBased => KalmanFilterTests.ModelBased;

    [Theory]
    [InlineData("fixed")]
    [InlineData("ramp")]
    public void MpcWithAnOutputLimitMatchesCvxopt(string course)
    {
        var expected = JsonNode.Parse(File.ReadAllText(Repository.Test("Reference/mpc.json")))![course]!;
        var options = new MpcOptions
        {
            // The reference plans 30 steps, of which 4 lie between the shortest dead time and the longest.
            Horizon = 26,
            Weights = Map(("a", 0), ("b", 30), ("y", 0.5), ("u", 0.05), ("v", 2)),
            Limits = Map(("y", (double.NegativeInfinity, 0.55))),
        };
        var controller = new MpcController(ThreeDelays, options);
        var targets = new TabledTargets(expected["targets"].Matrix().ToRows());
        double[] setpoint = new double[3];
        double[] input = [0, 0];

        controller.LookAhead(targets);
        controller.Start(TabledTargets.Step);
        foreach (var (signals, planned) in expected["signals"].Matrix().ToRows().Zip(expected["inputs"]!.AsArray()))
        {
            targets.Foresee(0, setpoint, input);
            controller.Step(signals, setpoint, input);
            Close.Absolute(planned.Numbers(), input, 1e-4);
            input = planned.Numbers();
            targets.Now++;
        }
    }

    [Theory]
    [MemberData(nameof(ModelBased))]
    public void OneDeadTimeOnlyShiftsTheResponse(ControllerKind kind)
    {
        // With a true model the prediction is exact. Seven steps at rest stand for the dead time.
        const int Shift = 7;
        var schedule = new Schedule(6, 0.1) { Events = [new(1) { Setpoint = Map(("x", 0.3)) }] };
        double[] prompt = Response(Unit("x: y; y: sin(x) - y + u"));
        double[] late = Response(Unit("x: y; y: sin(x) - y + delay(u, 0.7)"));
        Close.Absolute(prompt[..^Shift], late[Shift..], 1e-5);

        double[] Response(Dynamics plant) =>
            [.. Run(plant, Controllers.Create(kind, plant, estimates: false), [0, 0], schedule).Select(s => s["x"])];
    }

    [Theory]
    [MemberData(nameof(ModelBased))]
    public void AnUnstablePlantWithUnequalDeadTimesEndsWithoutOffset(ControllerKind kind)
    {
        var plant = Unit(
            "x: 0.1*x + delay(u, 0.33) + 0.4*delay(v, 2.17) + load; y: -y + v - 0.5*delay(u, 3.05)",
            "u v",
            constants: Map(("load", 0.0)));
        var schedule = new Schedule(90, 0.4)
        {
            Events = [new(0) { Setpoint = Map(("x", 0.3), ("y", -0.2)) }, new(20) { Constants = Map(("load", 0.2)) }],
        };
        var last = Run(plant, Controllers.Create(kind, plant, estimates: true), [0, 0], schedule)[^1];
        Close.Absolute([0.3, -0.2], last.State, 1e-4);
    }

    [Theory]
    [MemberData(nameof(ModelBased))]
    public void AWrongGainAndDeadTimeLeaveNoOffset(ControllerKind kind)
    {
        var schedule = new Schedule(900, 2) { Events = [new(0) { Setpoint = Map(("x", 0.4)) }] };
        AssertSettles(plant: "x: 1.3*delay(u, 24) - x", model: "x: delay(u, 20) - x");
        AssertSettles(plant: "x: 0.05*delay(u, 12) - 0.01", model: "x: 0.04*delay(u, 10)");

        void AssertSettles(string plant, string model)
        {
            var samples = Run(Unit(plant), Controllers.Create(kind, Unit(model), estimates: true), [0], schedule);
            Assert.All(samples[^30..], sample => Close.Absolute(0.4, sample["x"], 2e-3));
        }
    }

    [Theory]
    [MemberData(nameof(ModelBased))]
    public void ADisturbanceThatIsSeenInTimeIsCancelledWhenItArrives(ControllerKind kind)
    {
        var plant = Unit("x: -x + delay(u, 0.5) + delay(d, 1.2)", "u d");
        var schedule = new Schedule(4, 0.1) { Events = [new(1) { Inputs = Map(("d", 0.6)) }] };
        var samples = Run(plant, Controllers.Create(kind, plant, estimates: false), [0], schedule);
        Assert.All(samples, sample => Close.Absolute(0, sample["x"], 1e-5));
    }

    [Theory]
    [MemberData(nameof(ModelBased))]
    public void StartForgetsTheInputsOfAnEarlierRun(ControllerKind kind)
    {
        var plant = Unit("x: -x + delay(u, 0.25) + d", "u d");
        var controller = Controllers.Create(kind, plant, estimates: true);
        double[] first = Inputs(disturbance: double.NaN);
        Inputs(disturbance: 0.9);
        Assert.Equal(first, Inputs(disturbance: double.NaN));

        double[] Inputs(double disturbance)
        {
            controller.Start(0.1);
            return [.. Enumerable.Range(0, 6).Select(k => controller.Input([0.1 * k], 0.05 * k, disturbance)[0])];
        }
    }

    [Fact]
    public void DeadTimesOfTooManyStepsAreRefused()
    {
        var unequal = new LqrController(Unit("x: -x + u + delay(u, 40)"));
        Assert.Contains("400 steps", Assert.Throws<InputException>(() => unequal.Start(0.1)).Message);

        var endless = new LqrController(Unit("x: -x + delay(u, 1e12)"));
        Assert.Contains("Lengthen the step", Assert.Throws<InputException>(() => endless.Start(0.1)).Message);
    }

    [Fact]
    public void AFunctionOfTheStatesServesForOneDeadTimeAndIsRefusedForSeveral()
    {
        var options = new LinSontagOptions { Lyapunov = Lyapunov.Parse("x^2") };
        var plant = Unit("x: 0.5*x + delay(u, 0.49)");
        var last = Run(plant, new LinSontagController(plant, options), [0.4], new Schedule(20, 0.25))[^1];
        Close.Absolute(0, last["x"], 1e-4);

        var error = Assert.Throws<InputException>(() => new LinSontagController(Unit("x: u + delay(u, 1)"), options));
        Assert.Contains("Use riccati", error.Message);
    }

    /// <summary>The targets of y and b at each step.</summary>
    private sealed class TabledTargets(double[][] rows) : IForecast
    {
        public const double Step = 0.1;

        public int Now { get; set; }

        public void Foresee(double ahead, Span<double> setpoint, Span<double> input)
        {
            double[] row = rows[Now + (int)Math.Round(ahead / Step)];
            double[] targets = [double.NaN, row[1], row[0]];
            targets.CopyTo(setpoint);
        }
    }
}
