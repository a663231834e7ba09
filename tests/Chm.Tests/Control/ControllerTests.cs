using Chm.Control;
using Chm.Identification.Koopman;
using Chm.Sim;

namespace Chm.Tests.Control;

/// <summary>What every controller must do.</summary>
public sealed class ControllerTests
{
    private static readonly Lazy<HybridModel> Hybrid = new(() => HybridKoopman.Fit(Reactor, Basis.Monomials(Reactor.States, 3), Experiment.Samples(Reactor, 100)).Model);

    public static TheoryData<string, bool> Kinds => new() { { "lin-sontag", false }, { "lin-sontag", true }, { "mpc", false }, { "mpc", true }, { "lqr", false }, { "lqr", true }, { "pid", false } };

    [Theory]
    [MemberData(nameof(Kinds))]
    public void InputsStayInBoundsForAnyReadingAndControlResumes(string kind, bool estimates)
    {
        var (random, controller) = (new Random(1), Create(kind, Hybrid.Value, estimates));
        double[] wild = [double.NaN, double.PositiveInfinity, double.NegativeInfinity, 0, 1e300, -1e300, 1e-300, 0.5, 350, 500, -3], input = [300];
        controller.Start(0.02);
        for (int trial = 0; trial < 500; trial++)
        {
            input = controller.Input(trial % 2 == 0 ? random.GetItems(wild, 2) : [random.Uniform(0, 1), random.Uniform(300, 400)], trial % 50 == 0 ? double.NaN : input[0]);
            Assert.InRange(input[0], 280, 320);
        }

        controller.Start(0.02);
        Assert.InRange(controller.Input([0.5, 351], 300)[0], 280, 299);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void AStepOfTheLoopAllocatesNothing(string kind, bool estimates)
    {
        var loop = new Loop(Reactor, Create(kind, Hybrid.Value, estimates), new Schedule(20, 0.02) { Noise = Map(("T", 1.5)) }).Start([0.52, 352]);
        long before = 0;
        for (int index = 0; index <= 1000; index++)
        {
            before = index == 500 ? GC.GetAllocatedBytesForCurrentThread() : before;
            loop.Step(index);
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.False(loop.Current.HasDiverged);
    }

    [Theory]
    [InlineData("lin-sontag")]
    [InlineData("mpc")]
    [InlineData("lqr")]
    public void TheEstimatorRemovesOffsetAfterAStepInAConstant(string kind)
    {
        var schedule = new Schedule(12, 0.02) { Events = [new(1) { Setpoint = Map(("T", 351.0)) }, new(4.013) { Constants = Map(("Tf", 354.0)) }] };
        double Offset(bool estimates) => Math.Abs(Run(Reactor, Create(kind, Hybrid.Value, estimates), [0.5, 350], schedule)[^1]["T"] - 351);
        Assert.InRange(Offset(true), 0, 1e-3);
        Assert.InRange(Offset(false), 0.1, 10);
    }

    [Theory]
    [InlineData("lin-sontag")]
    [InlineData("mpc")]
    [InlineData("lqr")]
    public void AnUnmeasuredUnstableStateIsHeldUnderNoise(string kind)
    {
        var plant = Unit("x: y; y: 0.5*x + 2*u", hidden: "y");
        var samples = Run(plant, Create(kind, plant, true), [0.2, 0.3], new Schedule(30, 0.05) { Noise = Map(("x", 0.002)) });
        Assert.All(samples[400..], sample => Close.Absolute([0, 0], sample.State, 0.02));
    }

    [Fact]
    public void TheEstimatorSmoothsNoise()
    {
        var schedule = new Schedule(20, 0.02) { Noise = Map(("Ca", 0.005), ("T", 0.5)) };
        double Jitter(EstimatorOptions? estimator) => Run(Reactor, new LqrController(Reactor, new ControllerOptions { Estimator = estimator }), [0.5, 350], schedule) is var samples
            ? samples.Zip(samples.Skip(1)).Average(pair => Math.Abs(pair.First["Tc"] - pair.Second["Tc"]))
            : 0;
        Assert.True(Jitter(new EstimatorOptions { Noise = schedule.Noise }) < 0.6 * Jitter(null));
    }

    [Fact]
    public void ImpossibleSetupsAreRefusedByName()
    {
        Assert.Contains("undetectable: a mode of y", Assert.Throws<InputException>(() => new LqrController(Unit("x: -x + u; y: y + u", hidden: "y"))).Message);
        Assert.Contains("cannot be stabilised", Assert.Throws<InputException>(() => new LqrController(Unit("x: -x + u; y: y")).Input([0, 0], 0)).Message);
    }

    [Fact]
    public void AnUnreachableSetpointNamesTheBound()
    {
        var plant = Unit("x: -2*x + u");
        var schedule = new Schedule(10, 0.1) { Events = [new(0) { Setpoint = Map(("x", 0.8)) }] };
        var last = Run(plant, new MpcController(plant), [0], schedule)[^1];
        Assert.Equal("u ≤ 1", last.Status.SetpointBlockedBy);
        Close.Absolute(0.5, last["x"], 1e-6);
        Assert.Contains("blocked by u ≤ 1", Assert.Single(Reference.Check(plant, schedule)).Message);
    }

    [Fact]
    public void ASetpointPastAFoldEndsAtTheFold()
    {
        // At rest y = u·(1 − u), which peaks at ¼.
        var plant = Unit("x: u - x; y: x*(1 - x) - y");
        var steady = new SteadyState(plant, plant);
        steady.Guess([double.NaN, 0.4]);
        steady.Solve([double.NaN, 0.4], []);
        Close.Absolute([0.5, 0.25], steady.State, 2e-3);
        Assert.NotNull(steady.BlockedBy);

        // With an estimator the target is solved again at every step, and must not wander from there.
        var samples = Run(plant, Create("mpc", plant, true), [0, 0], new Schedule(30, 0.1) { Events = [new(0) { Setpoint = Map(("y", 0.4)) }] });
        Assert.All(samples[200..], sample => Close.Absolute([0.5, 0.25, 0.5], [.. sample.State, .. sample.Input], 2e-3));
    }

    [Fact]
    public void AMeasuredDisturbanceIsFedForward()
    {
        var plant = Unit("x: -x + u + 0.5*d", "u d");
        var samples = Run(plant, new LqrController(plant), [0], new Schedule(2, 0.1) { Events = [new(1) { Inputs = Map(("d", 0.8)) }] });
        Assert.All(samples, sample => Close.Absolute(0, sample["x"], 1e-6));
        Close.Absolute([-0.4, 0.8], samples[^1].Input, 1e-6);
    }

    [Fact]
    public void PidFollowsItsFormulaAndDoesNotWindUp()
    {
        var plant = Unit("x: -2*x + u");
        var pid = new PidController(plant, [new PidLoop("x", "u", 0.5, 2)]);
        pid.Start(0.1);
        Close.Absolute([-0.14, -0.18], [pid.Input([0.2], 0)[0], pid.Input([0.2], 0)[0]], 1e-15);

        // After a long time at its bound, the input leaves it in the first step that asks for less.
        var samples = Run(plant, pid, [0], new Schedule(60, 0.1) { Events = [new(0) { Setpoint = Map(("x", 0.9)) }, new(50) { Setpoint = Map(("x", 0.3)) }] });
        Assert.True(samples[499]["u"] == 1 && samples[500]["u"] < 0.9);
        Close.Absolute(0.3, samples[^1]["x"], 1e-3);
    }

    private static IController Create(string kind, Dynamics model, bool estimates) => (estimates ? new EstimatorOptions() : null) is var estimator && kind == "pid"
        ? new PidController(model, [new PidLoop("T", "Tc", 5, 3, 0.05)])
        : kind switch
        {
            "lin-sontag" => new LinSontagController(model, new LinSontagOptions { Estimator = estimator }),
            "mpc" => new MpcController(model, new MpcOptions { Estimator = estimator }),
            _ => new LqrController(model, new ControllerOptions { Estimator = estimator }),
        };
}
