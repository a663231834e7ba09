using Chm.Control;
using Chm.Sim;

namespace Chm.Tests.Control;

/// <summary>Every law on plants that are seen through their outputs.</summary>
public sealed class OutputFeedbackTests
{
    private const string SteepSensor = "tanh(40*x) + 0.1*x";

    public static TheoryData<ControllerKind> ModelBased => KalmanFilterTests.ModelBased;

    [Theory]
    [MemberData(nameof(ModelBased))]
    public void OneSensorOnThreeHiddenStatesLeavesNoOffset(ControllerKind kind)
    {
        var plant = Hidden("a: 1.2*u - a; b: (a - b + 0.1)/2; c: (2*b - c)/3", "c - 0.5*b");
        var model = Hidden("a: u - a; b: (a - b)/2; c: (2*b - c)/3", "c - 0.5*b");
        AssertEndsAt(0.4, plant, Controllers.Create(kind, model, estimates: true));
    }

    [Theory]
    [MemberData(nameof(ModelBased))]
    public void AnIntegratingPlantUnderALoadLeavesNoOffset(ControllerKind kind)
    {
        var plant = Hidden("x: v; v: u - v + 0.3", "2*x");
        AssertEndsAt(0.4, plant, Controllers.Create(kind, Hidden("x: v; v: u - v", "2*x"), estimates: true));
    }

    [Theory]
    [MemberData(nameof(ModelBased))]
    public void ASteepSensorIsHeldOnItsSlopeAndOnItsFlat(ControllerKind kind)
    {
        var plant = Hidden("x: (u + 0.2 - x)/5", SteepSensor);
        var controller = Controllers.Create(kind, Hidden("x: (u - x)/5", SteepSensor), estimates: true);
        AssertEndsAt(0.1, plant, controller);
        AssertEndsAt(-0.95, plant, controller);
    }

    [Theory]
    [MemberData(nameof(ModelBased))]
    public void AnOutputThatRepeatsAMeasuredStateGetsABias(ControllerKind kind)
    {
        var plant = Unit("x: u - x").WithOutputs(Map(("y", "0.8*x + 0.3*u + 0.1")));
        var model = Unit("x: u - x").WithOutputs(Map(("y", "x + 0.3*u")));
        AssertEndsAt(0.4, plant, Controllers.Create(kind, model, estimates: true));
    }

    [Theory]
    [MemberData(nameof(ModelBased))]
    public void ReadingsThatComeRarelyAreEnough(ControllerKind kind)
    {
        var plant = Hidden("a: 1.2*delay(u, 1.1) - a + 0.2; b: (a - b)/4", "b");
        var model = Hidden("a: delay(u, 1) - a; b: (a - b)/4", "b");
        AssertEndsAt(0.4, plant, new RarelyRead(Controllers.Create(kind, model, estimates: true), every: 17));
    }

    [Theory]
    [MemberData(nameof(ModelBased))]
    public void WithNoSetpointTheReadingsRestAtNominal(ControllerKind kind)
    {
        var plant = Hidden("a: u - a; b: a - b + 0.3", "b");
        var controller = Controllers.Create(kind, Hidden("a: u - a; b: a - b", "b"), estimates: true);
        Close.Absolute(0, Run(plant, controller, [0, 0], new Schedule(80, 0.25))[^1]["y"], 1e-4);
    }

    [Fact]
    public void ALimitOnASteepOutputIsKept()
    {
        // Without the limit, the weights let x overshoot its target, which the sensor magnifies.
        var plant = Unit("x: v; v: u").WithOutputs(Map(("y", SteepSensor)));
        var free = new MpcOptions { Horizon = 30, Weights = Map(("y", 0), ("v", 0.0)) };
        Assert.InRange(Peak(free), 0.6, 2);
        Close.Absolute(0.2, Peak(free with { Limits = Map(("y", (double.NegativeInfinity, 0.2))) }), 2e-3);

        double Peak(MpcOptions options) =>
            Run(plant, new MpcController(plant, options), [-0.9, 0], new Schedule(12, 0.2)).Max(sample => sample["y"]);
    }

    [Theory]
    [MemberData(nameof(ModelBased))]
    public void WildReadingsKeepTheInputInBoundsAndControlResumes(ControllerKind kind)
    {
        double[] wild = [double.NaN, double.PositiveInfinity, 1e300, -1e5, 0, 0.3, -2, 50];
        var model = Hidden("x: 0.5 + 0.5*delay(u, 0.35) - sqrt(x + 0.25)", "ln(x + 0.25)");
        var controller = Controllers.Create(kind, model, estimates: true);
        var random = new Random(1);
        controller.Start(0.1);
        for (int trial = 0; trial < 200; trial++)
        {
            double[] drawn = random.GetItems(wild, 2);
            Assert.InRange(controller.Input([double.NaN, drawn[0]], previous: drawn[1])[0], -1, 1);
        }

        AssertEndsAt(-1, model, controller);
    }

    [Theory]
    [MemberData(nameof(ModelBased))]
    public void ARampAcrossTheRangeAllocatesNothing(ControllerKind kind)
    {
        const int Steps = 300;
        var model = Hidden("a: tanh(delay(u, 0.25)) + 0.2*delay(u, 0.5) - a; b: a - b - b^3", "exp(b)");
        var controller = Controllers.Create(kind, model, estimates: true);
        double[] readings = [double.NaN, double.NaN, 1], setpoint = [double.NaN, double.NaN, 1], input = [0];
        controller.LookAhead(new Rising());
        controller.Start(0.1);

        Ramp(from: 0.6);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Ramp(from: 0.61);
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);

        void Ramp(double from)
        {
            for (int k = 0; k < Steps; k++)
            {
                readings[2] = setpoint[2] = from + (1.2 * k / Steps);
                controller.Step(readings, setpoint, input);
            }
        }
    }

    /// <summary>A system on the unit box with no measured state, and the one output y.</summary>
    private static Dynamics Hidden(string equations, string output)
    {
        var seen = (Chm.Core.Equations.SymbolicDynamics)Unit(equations);
        var states = seen.States.Select(x => new State(x.Name, x.Low, x.High) { Measured = false });
        return Dynamics.Parse(states, seen.Inputs, seen.Equations).WithOutputs(Map(("y", output)));
    }

    private static void AssertEndsAt(double target, Dynamics plant, IController controller)
    {
        var schedule = new Schedule(120, 0.25) { Events = [new(0) { Setpoint = Map(("y", target)) }] };
        double[] start = [.. plant.States.Select(_ => 0.5)];
        Assert.All(Run(plant, controller, start, schedule)[^40..], sample => Close.Absolute(target, sample["y"], 1e-3));
    }

    /// <summary>A controller that is given a reading only now and then, and none at first.</summary>
    private sealed class RarelyRead(IController controller, int every) : IController
    {
        private int steps;

        public void Start(double step) => controller.Start(step);

        public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
        {
            double[] none = [.. Enumerable.Repeat(double.NaN, measurement.Length)];
            return controller.Step(++steps % every == 0 ? measurement : none, setpoint, input);
        }
    }

    private sealed class Rising : IForecast
    {
        public void Foresee(double ahead, Span<double> setpoint, Span<double> input) => setpoint[^1] += 0.04 * ahead;
    }
}
