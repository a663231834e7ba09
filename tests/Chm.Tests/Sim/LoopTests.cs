using Chm.Control;
using Chm.Sim;
using Chm.Sim.Studies;

namespace Chm.Tests.Sim;

public sealed class LoopTests
{
    [Theory]
    [InlineData(Feedback.Sampled)]
    [InlineData(Feedback.Continuous)]
    public void AUsersControllerGivesTheExactSolutionAndCost(Feedback feedback)
    {
        // ẋ = u under u = −x. Held for h, x shrinks by 1 − h a step.
        var last = Run(Unit("x: u"), new Proportional(), [0.5], new Schedule(2, 0.1) { Feedback = feedback })[^1];
        double held = 0.25 * (0.2 - 0.01 + (0.001 / 3)) * (1 - Math.Pow(0.81, 20)) / 0.19;
        Close.Absolute(feedback == Feedback.Sampled ? [0.5 * Math.Pow(0.9, 20), held] : [0.5 * Math.Exp(-2), 0.25 * (1 - Math.Exp(-4))], [last["x"], last.Cost], 1e-8);
    }

    [Theory]
    [InlineData(Feedback.Sampled)]
    [InlineData(Feedback.Continuous)]
    public void EventsHappenAtTheirExactTimes(Feedback feedback)
    {
        var plant = Unit("x: c + 0*u", constants: Map(("c", 0.0)));
        var schedule = new Schedule(1.05, 0.1) { Feedback = feedback, Events = [new(0.7) { Constants = Map(("c", 0.0)) }, new(0.234) { Constants = Map(("c", 1.0)) }, new(0.85) { Setpoint = Map(("x", 0.466)) }] };
        var samples = Run(plant, new ConstantController(plant), [0], schedule);
        Assert.Equal([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.05], samples.Select(sample => sample.Time));
        Close.Absolute([0.066, 0.466, (Math.Pow(0.466, 3) / 3) + (0.15 * 0.466 * 0.466)], [samples[3]["x"], samples[^1]["x"], samples[^1].Cost], 1e-12);
    }

    [Fact]
    public void TheActuatorClipsAUsersControllerAndHiddenStatesStayHidden()
    {
        Assert.Equal(-1, Run(Unit("x: u"), new Proportional(), [5], new Schedule(1, 0.5))[0]["u"]);
        Assert.All(Run(Unit("x: u", hidden: "x"), new Proportional(), [0.5], new Schedule(1, 0.5)), sample => Assert.Equal(0, sample["u"]));
    }

    [Fact]
    public void ARunThatDivergesEndsWithAStatusAndTheOthersGoOn()
    {
        var plant = Unit("x: -x + x^2 + u");
        var result = Study.Run(plant, Map<Func<IController>>(("none", () => new ConstantController(plant))), [[0.5], [2], [-0.5]], new Schedule(10, 0.1))[0];
        Assert.Equal([false, true, false], result.Runs.Select(run => run.HasDiverged));
        Assert.Equal((1, 2.0 / 3), (result.DivergedRuns, result.SettledFraction));

        // From 2, x reaches infinity at ln 2. From ½ it passes 0.02 at ln 49.
        var last = Run(plant, new ConstantController(plant), [2], new Schedule(10, 0.1))[^1];
        Assert.Equal((true, 0.7, 3.9), (last.HasDiverged, last.Time, result.Runs[0].SettlingTime));
    }

    [Fact]
    public void SamplesBeyondALimitAreCounted()
    {
        // x = e^−t is above ½ until t = ln 2, which is at the seven samples from 0 to 0.6.
        var plant = Unit("x: -x + u");
        var options = new StudyOptions { Limits = Map(("x", (double.NegativeInfinity, 0.5))) };
        Assert.Equal(Map(("x ≤ 0.5", 7L)), Study.Run(plant, Map<Func<IController>>(("none", () => new ConstantController(plant))), [[1]], new Schedule(2, 0.1), options)[0].Runs[0].LimitViolations);
    }

    [Fact]
    public void AStudyIsTheSameOnAnyNumberOfThreads()
    {
        var controllers = Map<Func<IController>>(("mpc", () => new MpcController(Reactor, new MpcOptions { Estimator = new(), Horizon = 5 })), ("ls", () => new LinSontagController(Reactor)));
        var schedule = new Schedule(1, 0.02) { Noise = Map(("T", 0.1)), Seed = 7, Events = [new(0.3) { Setpoint = Map(("T", 351.0)) }] };
        double[] Costs(int threads, long seed) => [.. Study.Run(Reactor, controllers, [[0.5, 351], [0.48, 349]], schedule with { Seed = seed }, new StudyOptions { Repeats = 10, Threads = threads, Constants = Map(("Tf", (348.0, 352.0))) })
            .SelectMany(result => result.Runs).Select(run => run.Cost)];
        Assert.Equal(Costs(1, 7), Costs(5, 7));
        Assert.Equal(80, Costs(2, 7).Union(Costs(2, 8)).Count());
    }

    [Fact]
    public void AnExperimentHasTheNoiseAndLevelsAskedFor()
    {
        var log = Experiment.Log(Unit("x: 0*u"), new Schedule(1000, 0.1) { Noise = Map(("x", 0.3)) }, new ExperimentOptions { Signal = Excitation.Prbs, Amplitude = 0.4, Hold = 0.5 });
        Close.Relative(0.3, Chm.Core.Numerics.VectorMath.Rms(log.Column("x")), 0.03);
        Assert.Equal([-0.4, 0.4], log.Column("u").Distinct().Order());
        Assert.All(log.Column("u").Chunk(5), hold => Assert.Single(hold.Distinct()));
    }

    private sealed class Proportional : IController
    {
        public bool IsMemoryless => true;

        public void Start(double step)
        {
        }

        public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
        {
            input[0] = -measurement[0];
            return default;
        }
    }
}
