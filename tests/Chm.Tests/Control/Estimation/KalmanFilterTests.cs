using System.Text.Json.Nodes;
using Chm.Control;
using Chm.Sim;

namespace Chm.Tests.Control;

/// <summary>The estimator, alone and in the loop.</summary>
public sealed class KalmanFilterTests
{
    /// <summary>The plant of Reference/kalman.py.</summary>
    private static readonly Dynamics HiddenReactor = Dynamics.Parse(
        [new State("Ca", 0.5, 3.5) { Measured = false }, new State("Cb", 0.2, 1.8), new State("T", 330, 380)],
        [new Input("flow", 0.2, 1.8), new Input("feed", 335, 355) { Manipulated = false }],
        Map(
            ("Ca", "flow*(5 - Ca) - reaction - 0.3*Ca^2"),
            ("Cb", "reaction - (flow + 0.5)*Cb"),
            ("T", "flow*(feed - T) + 4*reaction")),
        let: Map(("reaction", "exp(0.05*(T - 350))*Ca")));

    public static TheoryData<ControllerKind> ModelBased =>
        [ControllerKind.LinSontag, ControllerKind.Mpc, ControllerKind.Lqr];

    [Fact]
    public void ItMatchesATextbookFilterThroughMissingReadings()
    {
        // In half-ranges. The filter integrates each prediction to 1e-6.
        const double Tolerance = 2e-6;
        var options = new EstimatorOptions { Bandwidth = 3, Noise = Map(("Cb", 0.01), ("T", 0.5)) };
        var deadTimes = new ModelDelays(HiddenReactor, HiddenReactor);
        var sampling = new Sampling(deadTimes, 0.05, Lead.WholeSteps);
        var history = new InputHistory(deadTimes, sampling);
        var filter = new KalmanFilter(new KalmanDesign(deadTimes, options), sampling, history);
        var steps = JsonNode.Parse(File.ReadAllText(Repository.Test("Reference/kalman.json")))!.AsArray();
        Assert.NotEmpty(steps);

        filter.Start();
        foreach (var step in steps)
        {
            double[] readings = [.. step!["readings"]!.AsArray().Select(reading => reading?.Number() ?? double.NaN)];
            history.Record(step["inputs"].Numbers());
            double[] state = filter.Step(readings).ToArray();
            Close.Absolute(InHalfRanges(step["state"].Numbers()), InHalfRanges(state), Tolerance);
            Close.Absolute(InHalfRanges(step["disturbance"].Numbers()), filter.Disturbance, Tolerance);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(double.NaN)]
    public void ABandwidthThatIsNotAboveZeroIsRefused(double bandwidth)
    {
        var options = new MpcOptions { Estimator = new EstimatorOptions { Bandwidth = bandwidth } };

        var error = Assert.Throws<InputException>(() => new MpcController(HiddenReactor, options));

        Assert.Contains("bandwidth must be above zero", error.Message);
    }

    [Theory]
    [MemberData(nameof(ModelBased))]
    public void ItRemovesOffsetAfterAStepInAConstant(ControllerKind kind)
    {
        var schedule = new Schedule(12, 0.02)
        {
            Events = [new(1) { Setpoint = Map(("T", 351.0)) }, new(4.013) { Constants = Map(("Tf", 354.0)) }],
        };
        Assert.InRange(Offset(estimates: true), 0, 1e-3);
        Assert.InRange(Offset(estimates: false), 0.1, 10);

        double Offset(bool estimates)
        {
            var controller = Controllers.Create(kind, Controllers.HybridReactor, estimates);
            var last = Run(Reactor, controller, [0.5, 350], schedule)[^1];
            return Math.Abs(last["T"] - 351);
        }
    }

    [Theory]
    [MemberData(nameof(ModelBased))]
    public void AnUnmeasuredUnstableStateIsHeldUnderNoise(ControllerKind kind)
    {
        var plant = Unit("x: y; y: 0.5*x + 2*u", hidden: "y");
        var schedule = new Schedule(30, 0.05) { Noise = Map(("x", 0.002)) };
        var samples = Run(plant, Controllers.Create(kind, plant, estimates: true), [0.2, 0.3], schedule);
        Assert.All(samples[400..], sample => Close.Absolute([0, 0], sample.State, 0.02));
    }

    [Fact]
    public void ItSmoothsNoise()
    {
        var schedule = new Schedule(20, 0.02) { Noise = Map(("Ca", 0.005), ("T", 0.5)) };
        Assert.True(Jitter(new EstimatorOptions { Noise = schedule.Noise }) < 0.6 * Jitter(null));

        double Jitter(EstimatorOptions? estimator)
        {
            var controller = new LqrController(Reactor, new ControllerOptions { Estimator = estimator });
            var samples = Run(Reactor, controller, [0.5, 350], schedule);
            return samples.Zip(samples.Skip(1)).Average(pair => Math.Abs(pair.First["Tc"] - pair.Second["Tc"]));
        }
    }

    [Fact]
    public void ItRunsWhenAskedForOrWhenAStateIsUnmeasured()
    {
        Assert.False(new LqrController(Reactor).HasEstimator);
        Assert.True(new LqrController(Reactor, new ControllerOptions { Estimator = new() }).HasEstimator);
        Assert.True(new LqrController(HiddenReactor).HasEstimator);
    }

    [Fact]
    public void AnUndetectableModeIsRefusedByName()
    {
        var plant = Unit("x: -x + u; y: y + u", hidden: "y");
        var error = Assert.Throws<InputException>(() => new LqrController(plant));
        Assert.Contains("undetectable: a mode of y", error.Message);
    }

    private static double[] InHalfRanges(double[] values) =>
        [.. values.Zip(HiddenReactor.StateScale, (value, halfRange) => value / halfRange)];
}
