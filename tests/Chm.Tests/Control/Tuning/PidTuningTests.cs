using Chm.Control;
using Chm.Sim;

namespace Chm.Tests.Control.Tuning;

/// <summary>Tuned loops keep their limits, and settle in a simulation that shares no code with the tuning.</summary>
public sealed class PidTuningTests
{
    private const double Target = 0.02;

    private static readonly PidGoal[] OneLoop = [new("x", "u")];

    [Theory]
    [InlineData("x: (-3*delay(u, 1) - x)/100", 0.25)]
    [InlineData("x: 100*(delay(u, 5) - x)", 0.5)]
    [InlineData("x: 3*b - 2*a - x; b: a - b; a: u - a", 0.1)]
    [InlineData("x: 0.2*delay(u, 2)", 0.2)]
    [InlineData("x: v; v: u", 0.02)]
    [InlineData("x: x + 2*delay(u, 0.1)", 0.02)]
    [InlineData("x: v; v: 9*x - 20*u", 0.005)]
    [InlineData("x: v; v: u - x", 0.05)]
    [InlineData("x: v; v: delay(u, 2) - x - 0.04*v", 0.1)]
    public void EveryKindOfPlantIsHeldWithinTheLimits(string equations, double step)
    {
        var tuning = AssertHolds(Unit(equations), OneLoop, step);

        Assert.Empty(tuning.Warnings);
    }

    [Theory]
    [InlineData(1.4)]
    [InlineData(2.0)]
    public void APureDeadTimeGetsTheStatedPeakAndBeatsAnIntegralAlone(double peak)
    {
        // Under ki/s alone, e^{−s} has a gain margin of π/(2·ki), and the peak demands one of peak/(peak − 1).
        double integralAlone = Math.PI / 2 * (peak - 1) / peak;
        var plant = Unit("z: -z").WithOutputs(Map(("x", "delay(u, 0.995)")));

        var tuning = AssertHolds(plant, [new PidGoal("x", "u") { MaxSensitivity = peak }], step: 0.01);

        Assert.InRange(tuning.Loops[0].Ki, integralAlone, 2 * integralAlone);
        Close.Relative(peak, tuning.Margins[0].MaxSensitivity, 0.01);
    }

    [Fact]
    public void TheGainsFollowTheUnits()
    {
        var scaled = Dynamics.Parse(
            [new State("x", -1e6, 1e6)], [new Input("u", -1e-6, 1e-6)], Map(("x", "(2e12*delay(u, 3e4) - x)/1e5")));

        var plain = PidTuning.Tune(Unit("x: (2*delay(u, 3) - x)/10"), OneLoop, new PidOptions { Step = 0.5 }).Loops[0];
        var loop = PidTuning.Tune(scaled, OneLoop, new PidOptions { Step = 5e3 }).Loops[0];

        Close.Relative(plain.Kp * 1e-12, loop.Kp, 0.02);
        Close.Relative(plain.IntegralTime * 1e4, loop.IntegralTime, 0.02);
    }

    [Fact]
    public void NoiseLowersTheGainOfAPlantWithNoDeadTime()
    {
        // Noise of 1% of the range may move the input by 5% of its own.
        var options = new PidOptions { Step = 0.01, Noise = Map(("x", 0.02)) };

        var loop = PidTuning.Tune(Unit("x: u - x"), OneLoop, options).Loops[0];

        Assert.InRange(loop.Kp + (loop.Ki * options.Step / 2), 4.9, 5);
    }

    [Fact]
    public void InteractingLoopsAreSafeTogetherAndAlone()
    {
        var plant = Unit(
            "x: (2*delay(u, 1) + delay(w, 2) - 0.5*r - x)/5; y: (u - 3*delay(w, 0.7) + delay(r, 2) - y)/8; "
            + "z: (0.7*delay(u, 3) + w + 2*delay(r, 1.5) - z)/3",
            inputs: "u w r");

        var tuning = AssertHolds(plant, [new("x", "u"), new("y", "w"), new("z", "r")], step: 0.5);

        var alone = tuning.Loops.Select(loop => PidTuning.Assess(plant, [loop], new PidOptions { Step = 0.5 }));
        Assert.All(alone, single => Assert.InRange(single.Margins[0].MaxSensitivity, 1, 1.6));
    }

    [Fact]
    public void ABadPairingIsMadeStableAndWarnedOf()
    {
        var tuning = AssertHolds(PidMarginTests.Column, [new("x", "w"), new("y", "u")], step: 1);

        Assert.Equal("poor-pairing", Assert.Single(tuning.Warnings).Code);
    }

    [Fact]
    public void ALoopIsTunedForTheSteepestPointThatARampPassesThrough()
    {
        // The gain at rest is 4·(1 − x²), so it is highest between the ends of the ramp.
        var plant = Unit("x: tanh(4*delay(u, 1)) - x");
        var schedule = new Schedule(100, 0.2)
        {
            Events = [new(0) { Setpoint = Map(("x", -0.8)) }, new(10) { Setpoint = Map(("x", 0.8)), Over = 50 }],
        };
        var options = new PidOptions { Step = schedule.Step, Setpoints = VisitedSetpoints.Of(schedule, plant) };

        var tuning = PidTuning.Tune(plant, OneLoop, options);
        var atFirst = PidTuning.Tune(plant, OneLoop, options with { Setpoints = [options.Setpoints[0]] });

        Close.Absolute(0, tuning.Margins[0].Setpoint["x"], 1e-9);
        Close.Relative(1 - (0.8 * 0.8), tuning.Loops[0].Ki / atFirst.Loops[0].Ki, 0.03);
    }

    [Fact]
    public void AnUnreachablePeakGivesTheNearestTuningAndSaysSo()
    {
        var tuning = PidTuning.Tune(Unit("x: x + 4*delay(u, 0.5)"), OneLoop, new PidOptions { Step = 0.02 });

        Assert.True(tuning.Margins[0].IsStable);
        Assert.Equal(["tuning-relaxed", "thin-margins"], tuning.Warnings.Select(warning => warning.Code));
    }

    [Theory]
    [InlineData("x: x + delay(u, 2.5)", "runs away with a time constant of 1")]
    [InlineData("x: u - x; y: y", "runs away")]
    [InlineData("x: v; v: w; w: u", "several integrators")]
    [InlineData("x: -x; y: u - y", "u does not move x")]
    [InlineData("x: u - y - x; y: u - y", "no lasting effect")]
    [InlineData("x: 0.02 - x + 4*(x - 0.05)*u", "changes sign between x = 0 and x = 0.1")]
    public void ALoopThatCannotBeTunedIsRefusedWithItsCause(string equations, string cause)
    {
        var options = new PidOptions { Step = 0.05, Setpoints = [Map(("x", 0.0)), Map(("x", 0.1))] };

        var error = Assert.Throws<InputException>(() => PidTuning.Tune(Unit(equations), OneLoop, options));

        Assert.Contains(cause, error.Message);
    }

    [Fact]
    public void AStatedNoiseGainIsNeverPassed()
    {
        // No gain below 10 holds this plant.
        PidGoal[] goals = [new("x", "u") { MaxNoiseGain = 5 }];

        var error = Assert.Throws<InputException>(
            () => PidTuning.Tune(Unit("x: x + u/10"), goals, new PidOptions { Step = 0.01 }));

        Assert.Contains("max_noise_gain", error.Message);
    }

    private static PidTuning AssertHolds(Dynamics plant, PidGoal[] goals, double step)
    {
        var tuning = PidTuning.Tune(plant, goals, new PidOptions { Step = step });
        var schedule = new Schedule(5000 * step, step) { Events = [new(step) { Setpoint = Map(("x", Target)) }] };

        var last = Run(plant, new PidController(plant, tuning.Loops), new double[plant.States.Count], schedule)[^1];

        Close.Relative(Target, last["x"], 1e-3);
        Assert.All(tuning.Margins, loop => Assert.InRange(loop.MaxSensitivity, 1, goals[0].MaxSensitivity));
        Assert.All(tuning.Margins, loop => Assert.InRange(loop.NoiseGain, 0, 20));
        return tuning;
    }
}
