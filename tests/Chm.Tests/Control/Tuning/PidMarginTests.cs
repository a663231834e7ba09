using System.Text.Json.Nodes;
using Chm.Control;
using Chm.Sim;

namespace Chm.Tests.Control.Tuning;

/// <summary>Margins and stability against Reference/pid.py, which has the same plants as transfer functions.</summary>
public sealed class PidMarginTests
{
    private static readonly Dictionary<string, Dynamics> Plants = new()
    {
        ["heater"] = Unit("x: (t - x)/15; t: (w - t)/120; w: (0.6*delay(u, 32) - w)/8"),
        ["unstable"] = Unit("x: x + delay(u, 0.13)"),
        ["resonant"] = Unit("x: v; v: delay(u, 0.3) - x - 0.04*v"),
        ["integrator"] = Unit("x: -2*delay(u, 1)"),
    };

    public static TheoryData<string> Names => [.. Plants.Keys];

    /// <summary>Wood and Berry's column.</summary>
    internal static Dynamics Column { get; } = Unit(
        "a: (12.8*delay(u, 1) - a)/16.7; b: (-18.9*delay(w, 3) - b)/21; "
        + "c: (6.6*delay(u, 7) - c)/10.9; e: (-19.4*delay(w, 3) - e)/14.4",
        inputs: "u w").WithOutputs(Map(("x", "a + b"), ("y", "c + e")));

    [Theory]
    [MemberData(nameof(Names))]
    public void OneLoopHasTheMarginsOfItsPolynomials(string name) => AssertMargins(name, Plants[name]);

    [Fact]
    public void EachOfTwoLoopsIsJudgedWithTheOtherClosed()
    {
        var margins = AssertMargins("wood-berry", Column);

        Close.Relative(1 / (1 - (18.9 * 6.6 / (12.8 * 19.4))), margins[0].RelativeGain, 1e-4);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void TheCountOfTurnsAgreesWithTheClosedLoopsPoles(string name)
    {
        var reference = Reference(name);
        double[] gains = reference["gains"]![0].Numbers();
        var options = new PidOptions { Step = reference["step"].Number() };

        var found = reference["factors"].Numbers()
            .Select(factor => new PidLoop("x", "u", factor * gains[0], factor * gains[1], factor * gains[2]))
            .Select(loop => PidTuning.Assess(Plants[name], [loop], options).Margins[0].IsStable);

        Assert.Equal(reference["stable"]!.AsArray().Select(stable => (bool)stable!), found);
    }

    [Theory]
    [InlineData("u")]
    [InlineData("delay(u, 2)")]
    [InlineData("delay(u, 2.5)")]
    public void TheSimulatedLoopTurnsUnstableAtItsGainMargin(string reading)
    {
        var plant = Unit("x: -x").WithOutputs(Map(("y", reading)));
        var loop = new PidLoop("y", "u", Kp: 0.1, Ki: 0.1);
        double margin = PidTuning.Assess(plant, [loop], new PidOptions { Step = 1 }).Margins[0].GainMargin;

        Assert.InRange(LateError(0.95 * margin), 0, 1e-3);
        Assert.InRange(LateError(1.05 * margin), 0.1, 2);

        double LateError(double factor)
        {
            var pid = new PidController(plant, [loop with { Kp = factor * loop.Kp, Ki = factor * loop.Ki }]);
            var schedule = new Schedule(1500, 1) { Events = [new(1) { Setpoint = Map(("y", 0.01)) }] };
            return Run(plant, pid, [0], schedule).TakeLast(20).Max(sample => Math.Abs(sample["y"] - 0.01));
        }
    }

    private static JsonNode Reference(string name) =>
        JsonNode.Parse(File.ReadAllText(Repository.Test("Reference/pid.json")))![name]!;

    private static IReadOnlyList<PidMargins> AssertMargins(string name, Dynamics plant)
    {
        var reference = Reference(name);
        PidGoal[] pairs = [new("x", "u"), new("y", "w")];
        var loops = reference["gains"]!.AsArray()
            .Select(gains => gains.Numbers())
            .Zip(pairs, (gains, pair) => new PidLoop(pair.State, pair.Input, gains[0], gains[1], gains[2]));

        var margins = PidTuning.Assess(plant, loops, new PidOptions { Step = reference["step"].Number() }).Margins;

        Assert.Equal(reference["margins"]!.AsArray().Count, margins.Count);
        foreach (var (expected, actual) in reference["margins"]!.AsArray().Zip(margins))
        {
            Close.Relative(expected!["max_sensitivity"].Number(), actual.MaxSensitivity, 1e-3);
            Close.Relative(expected["gain_margin"].Number(), actual.GainMargin, 1e-4);
            Close.Relative(expected["lower_gain_margin"].Number(), actual.LowerGainMargin, 1e-4);
            Close.Absolute(expected["phase_margin"].Number(), actual.PhaseMargin, 0.01);
        }

        return margins;
    }
}
