using Chm.Control;
using Chm.Core.Tables;
using Chm.Sim;

namespace Chm.Tests.Sim.Courses;

public sealed class CourseTests
{
    private const double None = double.NaN;

    private static readonly Dynamics Plant = Unit("w: -w; x: d + 0*u", "u d");

    [Fact]
    public void ARampStartsFromTheSignalOrFromTheTargetInForce()
    {
        LoopEvent[] events =
        [
            new(0) { Setpoint = Map(("x", 0.8)), Over = 2 },
            new(1.25) { Setpoint = Map(("x", -0.45)), Over = 1 },
        ];

        var samples = Run(Plant, new ConstantController(Plant), [0, 0.4], new Schedule(3, 0.5) { Events = events });

        // The first ramp has reached 0.65 when the second takes over.
        Close.Absolute([0.4, 0.5, 0.6, 0.375, -0.175, -0.45, -0.45], Targets(samples), 1e-15);
    }

    [Fact]
    public void AProfileJoinsTargetsByLinesAndHoldsDisturbancesFromTheirExactTimes()
    {
        var schedule = new Schedule(3, 0.5)
        {
            Events = [new(0) { Setpoint = Map(("x", -0.1)) }],
            Profile = Rows(t: [0.3, 1, 2, 2, 2.2], x: [None, 0, 0.5, 0.1, None], d: [1, None, None, None, -1]),
        };

        var samples = Run(Plant, new ConstantController(Plant), [0, 0], schedule);

        Close.Absolute([-0.1, -0.1, 0, 0.25, 0.1, 0.1, 0.1], Targets(samples), 1e-15);
        Close.Absolute(1.9 - 0.8, samples[^1]["x"], 1e-12);
    }

    [Fact]
    public void AControllerSeesTheProfileComingButNoEvent()
    {
        var schedule = new Schedule(2, 0.5)
        {
            Events = [new(1.5) { Setpoint = Map(("x", -1.0)) }],
            Profile = Rows(t: [0, 1.5, 4], x: [0, None, 1], d: [0, 0.5, None]),
        };
        var seer = new Seer();

        Run(Plant, seer, [0, 0], schedule);

        Close.Absolute([0.25, 0.375, 0.5, -1, -1], seer.Targets, 1e-15);
        Assert.Equal([0, 0.5, 0.5, 0.5, 0.5], seer.Disturbances);
    }

    [Theory]
    [InlineData("u", 1, 0, "'u' is no state, output or measured disturbance")]
    [InlineData("x", -1, 0, "goes back")]
    [InlineData("d", 1, 2, "outside its range")]
    [InlineData("x", 1, None, "needs finite values")]
    public void AWrongProfileIsRefused(string column, double lastTime, double value, string cause)
    {
        var table = Table.FromColumns(Map<double[]>(("t", [0, lastTime]), (column, [value, value])));

        var error = Assert.Throws<InputException>(() => new Schedule(1, 0.1) { Profile = table }.Validate(Plant));

        Assert.Contains(cause, error.Message);
    }

    [Fact]
    public void ARampOutOfReachIsReportedFromItsEnd()
    {
        var schedule = new Schedule(10, 0.1) { Events = [new(1) { Setpoint = Map(("x", 0.8)), Over = 4 }] };

        var warning = Assert.Single(schedule.Warnings(Unit("x: -2*x + u")));

        Assert.Contains("From t = 5", warning.Message);
        Assert.Contains("blocked by u ≤ 1", warning.Message);
    }

    private static double[] Targets(List<Sample> samples) => [.. samples.Select(sample => sample.Setpoint[1])];

    private static Table Rows(double[] t, double[] x, double[] d) =>
        Table.FromColumns(Map(("t", t), ("x", x), ("d", d)));

    /// <summary>Knows only x, and notes what is foreseen one unit of time ahead.</summary>
    private sealed class Seer : IController
    {
        private IForecast? forecast;

        public IReadOnlyList<string> Signals => ["x"];

        public List<double> Targets { get; } = [];

        public List<double> Disturbances { get; } = [];

        public void LookAhead(IForecast? forecast) => this.forecast = forecast;

        public void Start(double step)
        {
        }

        public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
        {
            double[] targets = [.. setpoint];
            double[] inputs = [.. input];
            forecast!.Foresee(1, targets, inputs);
            Targets.Add(targets[0]);
            Disturbances.Add(inputs[1]);
            return default;
        }
    }
}
