using Chm.Control;
using Chm.Sim;

namespace Chm.Tests.Control;

/// <summary>The steady state that controllers steer to.</summary>
public sealed class TargetTests
{
    [Fact]
    public void AnUnreachableSetpointNamesTheBound()
    {
        var plant = Unit("x: -2*x + u");
        var schedule = new Schedule(10, 0.1) { Events = [new(0) { Setpoint = Map(("x", 0.8)) }] };
        var last = Run(plant, new MpcController(plant), [0], schedule)[^1];
        Assert.Equal("u ≤ 1", last.Status.SetpointBlockedBy);
        Close.Absolute(0.5, last["x"], 1e-6);
        Assert.Contains("blocked by u ≤ 1", Assert.Single(schedule.Warnings(plant)).Message);
    }

    [Fact]
    public void ASetpointPastAFoldEndsAtTheFold()
    {
        // At rest y = u·(1 − u), which peaks at ¼.
        var plant = Unit("x: u - x; y: x*(1 - x) - y");
        var steady = new SteadyStateSearch(plant, plant);
        steady.Guess([double.NaN, 0.4]);
        steady.Solve([double.NaN, 0.4], []);
        Close.Absolute([0.5, 0.25], steady.State, 2e-3);
        Assert.NotNull(steady.BlockedBy);

        // With an estimator the target is solved again at every step, and must not wander from there.
        var controller = Controllers.Create(ControllerKind.Mpc, plant, estimates: true);
        var schedule = new Schedule(30, 0.1) { Events = [new(0) { Setpoint = Map(("y", 0.4)) }] };
        var settled = Run(plant, controller, [0, 0], schedule)[200..];
        Assert.All(settled, sample => Close.Absolute([0.5, 0.25, 0.5], [.. sample.State, .. sample.Input], 2e-3));
    }

    [Fact]
    public void AMeasuredDisturbanceIsFedForward()
    {
        var plant = Unit("x: -x + u + 0.5*d", "u d");
        var schedule = new Schedule(2, 0.1) { Events = [new(1) { Inputs = Map(("d", 0.8)) }] };
        var samples = Run(plant, new LqrController(plant), [0], schedule);
        Assert.All(samples, sample => Close.Absolute(0, sample["x"], 1e-6));
        Close.Absolute([-0.4, 0.8], samples[^1].Input, 1e-6);
    }
}
