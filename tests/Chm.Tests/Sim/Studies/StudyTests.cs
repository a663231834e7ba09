using Chm.Control;
using Chm.Sim;
using Chm.Sim.Studies;

namespace Chm.Tests.Sim.Studies;

public sealed class StudyTests
{
    [Fact]
    public void TheOtherRunsGoOnWhenOneDiverges()
    {
        // From 2, x reaches infinity at ln 2. From ½ it passes 0.02 at ln 49.
        var result = RunUncontrolled(Unit("x: -x + x^2 + u"), [[0.5], [2], [-0.5]], new Schedule(10, 0.1));

        Assert.Equal([false, true, false], result.Runs.Select(run => run.HasDiverged));
        Assert.Equal(1, result.DivergedRuns);
        Assert.Equal(2.0 / 3, result.SettledFraction);
        Assert.Equal(3.9, result.Runs[0].SettlingTime);
    }

    [Fact]
    public void SamplesBeyondALimitAreCounted()
    {
        // x = e^−t is above ½ until t = ln 2, which is at the seven samples from 0 to 0.6.
        var options = new StudyOptions { Limits = Map(("x", (double.NegativeInfinity, 0.5))) };
        var result = RunUncontrolled(Unit("x: -x + u"), [[1]], new Schedule(2, 0.1), options);

        Assert.Equal(Map(("x ≤ 0.5", 7L)), result.Runs[0].LimitViolations);
    }

    [Fact]
    public void AStudyIsTheSameOnAnyNumberOfThreads()
    {
        Assert.Equal(ReactorCosts(threads: 1, seed: 7), ReactorCosts(threads: 5, seed: 7));
        Assert.Equal(80, ReactorCosts(threads: 2, seed: 7).Union(ReactorCosts(threads: 2, seed: 8)).Count());
    }

    [Theory]
    [InlineData(-1, 0)]
    [InlineData(1, double.NaN)]
    [InlineData(1, double.NegativeInfinity)]
    public void RandomStartsRefuseANegativeCountOrABoundThatIsNotFinite(int count, double low) =>
        Assert.Throws<InputException>(() => Study.RandomStarts([(low, 1)], count));

    [Fact]
    public void RandomStartsStayInTheirBoxAndDoNotDependOnTheirNumber()
    {
        (double, double)[] box = [(2, 3), (5, 5)];
        double[][] starts = Study.RandomStarts(box, count: 50, seed: 1);

        Assert.All(starts, start => Assert.InRange(start[0], 2, 3));
        Assert.All(starts, start => Assert.Equal(5, start[1]));
        Assert.Equal(50, starts.DistinctBy(start => start[0]).Count());
        Assert.Equal(starts[..10], Study.RandomStarts(box, count: 10, seed: 1));
    }

    [Fact]
    public void EventsNoiseAndDrawnConstantsEachCallForAnEstimator()
    {
        var quiet = new Schedule(1, 0.1) { Noise = Map(("x", 0.0)) };

        Assert.False(Study.CallsForEstimator(quiet));
        Assert.False(Study.CallsForEstimator(quiet, new StudyOptions { Repeats = 3 }));
        Assert.True(Study.CallsForEstimator(quiet with { Events = [new LoopEvent(0.5)] }));
        Assert.True(Study.CallsForEstimator(quiet with { Noise = Map(("x", 0.1)) }));
        Assert.True(Study.CallsForEstimator(quiet, new StudyOptions { Constants = Map(("c", (0.0, 1.0))) }));
    }

    [Fact]
    public void TheTightestLimitsTakeEachEndFromWhoeverIsStrictest()
    {
        var first = Map(("x", (0.0, double.PositiveInfinity)), ("y", (1.0, 2.0)));
        var second = Map(("x", (-1.0, 4.0)));

        Assert.Equal(Map(("x", (0.0, 4.0)), ("y", (1.0, 2.0))), Study.TightestLimits([first, second]));
    }

    private static ControllerResult RunUncontrolled(
        Dynamics plant, double[][] starts, Schedule schedule, StudyOptions? options = null)
    {
        var controllers = Map<Func<IController>>(("none", () => new ConstantController(plant)));
        return Study.Run(plant, controllers, starts, schedule, options)[0];
    }

    private static double[] ReactorCosts(int threads, long seed)
    {
        var controllers = Map<Func<IController>>(
            ("mpc", () => new MpcController(Reactor, new MpcOptions { Estimator = new(), Horizon = 5 })),
            ("ls", () => new LinSontagController(Reactor)));
        var schedule = new Schedule(1, 0.02)
        {
            Noise = Map(("T", 0.1)),
            Seed = seed,
            Events = [new(0.3) { Setpoint = Map(("T", 351.0)) }],
        };
        var options = new StudyOptions { Repeats = 10, Threads = threads, Constants = Map(("Tf", (348.0, 352.0))) };
        var results = Study.Run(Reactor, controllers, [[0.5, 351], [0.48, 349]], schedule, options);
        return [.. results.SelectMany(result => result.Runs).Select(run => run.Cost)];
    }
}
