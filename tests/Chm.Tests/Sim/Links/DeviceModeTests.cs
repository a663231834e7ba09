using Chm.Control;
using Chm.Reports.Live;
using Chm.Sim;
using Chm.Sim.Links;
using static Chm.Tests.Support.Workspace;

namespace Chm.Tests.Sim.Links;

/// <summary>Modes, handovers and lost time on an outside plant, in virtual time.</summary>
public sealed class DeviceModeTests
{
    private readonly VirtualHeater heater = new();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task ModesChangeWithoutABumpAndAreLogged(bool usesModel)
    {
        var run = heater.Prepare(Controller(usesModel), setpoint: 60);
        heater.Script = time =>
        {
            Action? order = time switch
            {
                1000 => () => run.SetMode(DeviceMode.Manual),
                1100 => () => run.SetMode(DeviceMode.Manual, Map(("Q", 30.0))),
                1400 => () => run.SetMode(DeviceMode.Auto),
                2000 => () => run.Apply(new LoopEvent(0) { Setpoint = Map(("T", 55.0)) }),
                2500 => () => run.SetMode(DeviceMode.Fallback),
                _ => null,
            };
            order?.Invoke();
        };

        await run.RunAsync();

        // At rest, 60 degrees take (60 − 20)/0.8 of the heat.
        int[] times = [999, 1099, 1100, 1400, 1999, 2500];
        Close.Absolute([50, 50, 30, 30, 50, 0], [.. times.Select(time => heater.Applied[time])], 0.01);
        Assert.InRange(heater.Applied[1401], 30, 37);
        string[] actions = ["manual", "manual, Q = 30", "auto", "setpoint T = 55", "fallback"];
        Assert.Equal(actions, heater.Log.Where(line => line.Contains("operator")).Select(line => line.Split(": ")[1]));
        Assert.Equal(DeviceMode.Fallback, run.Mode);
    }

    [Fact]
    public void WhatIsOutOfRangeIsRefused()
    {
        var run = heater.Prepare(heater.Pi(), setpoint: 60);

        Assert.Throws<InputException>(() => run.Apply(new LoopEvent(0) { Setpoint = Map(("T", 450.0)) }));
        Assert.Throws<InputException>(() => run.SetMode(DeviceMode.Manual, Map(("Q", 101.0))));
        Assert.Throws<InputException>(() => run.SetMode(DeviceMode.Manual, Map(("Q", double.NaN))));
        Assert.Throws<InputException>(() => run.SetMode(DeviceMode.Auto, Map(("Q", 1.0))));
        Assert.Equal(DeviceMode.Auto, run.Mode);
    }

    [Fact]
    public async Task ManualDrivesAPlantWhoseSensorIsFrozenButDoesNotOutlastAFallback()
    {
        var run = heater.Prepare(heater.Pi(), setpoint: 60, duration: 1000);
        heater.IsFrozen = true;
        heater.BeforeRead = () => FailIf(heater.Now is > 900 and < 910);
        heater.Script = time =>
        {
            if (time == 800)
            {
                run.SetMode(DeviceMode.Manual, Map(("Q", 45.0)));
            }
        };

        await run.RunAsync();

        Assert.Equal([0, 45, 0], [heater.Applied[799], heater.Applied[899], heater.Applied[999]]);
        Assert.Equal(double.NaN, heater.Samples[850]["T"]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task ADeviceThatIgnoredWritesResumesWithoutABump(bool usesModel)
    {
        var run = heater.Prepare(Controller(usesModel), setpoint: 60);
        heater.Script = time =>
        {
            heater.IgnoresWrites = time is >= 1000 and < 1500;
            heater.Heat = time == 1000 ? 20 : heater.Heat;
        };

        await run.RunAsync();

        Assert.All(heater.Applied.Skip(1000).Take(502), heat => Assert.InRange(heat, 20, 21.3));
        Assert.Equal(heater.Applied.Skip(1000), heater.Samples[1000..^1].Select(sample => sample["Q"]));
        Assert.Single(heater.Log, line => line.Contains("ignores writes"));
        Assert.Single(heater.Log, line => line.StartsWith("1501 the device takes", StringComparison.Ordinal));
        Close.Absolute(60, heater.Temperature, 0.01);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task ADeviceThatRoundsCoarselyIsStillControlled(bool usesModel)
    {
        heater.Actuator = heat => 5 * Math.Round(heat / 5);
        var run = heater.Prepare(Controller(usesModel), setpoint: 42);

        await run.RunAsync();

        // The levels of 25 and 30 rest at 40 and 44 degrees, so only a loop that moves between them reaches 42.
        Close.Absolute(42, heater.Samples[2000..].Average(sample => sample["T"]), 0.5);
    }

    [Fact]
    public async Task TheLivePageIsToldThatWritesAreIgnored()
    {
        var run = heater.Prepare(new ConstantController(heater.Model), setpoint: 40, duration: 10);
        heater.IgnoresWrites = true;
        using var feed = new LiveFeed(run, "heater");

        await run.RunAsync();

        Eventually(() => (bool)feed.Since(0)["ended"]!, "the feed has had every sample");
        Assert.Equal("the device ignores writes of Q", (string?)feed.Since(0)["device"]!["fault"]);
    }

    [Fact]
    public async Task AnInputBeyondItsRangeIsRecordedAsItIsAndConfirmsNoFallback()
    {
        var run = heater.Prepare(heater.Pi(), setpoint: 40, duration: 20, wait: double.PositiveInfinity);
        heater.Heat = -30;
        heater.IgnoresWrites = true;

        await run.RunAsync();

        Assert.All(heater.Samples, sample => Assert.Equal(-30, sample["Q"]));
        Assert.Contains("reads back as -30", run.DeviceOutcome!.ExitFault);
    }

    [Theory]
    [InlineData(327.67)]
    [InlineData(double.NaN)]
    public async Task AReadBackThatGoesBadIsAFaultAndConfirmsNoFallback(double shown)
    {
        var run = heater.Prepare(heater.Pi(), setpoint: 40, duration: 100);
        heater.Script = time => heater.ShownHeat = time >= 50 ? shown : null;

        await run.RunAsync();

        Assert.Equal([25, 0], heater.Applied.Distinct());
        Assert.Contains("no plausible read-back", run.DeviceOutcome!.ExitFault);
    }

    [Fact]
    public async Task NonsenseThatStaysInARegisterIsNamedAndConfirmsNoFallback()
    {
        var run = heater.Prepare(heater.Pi(), setpoint: 40, duration: 5);
        heater.Heat = -250;
        heater.IgnoresWrites = true;

        await run.RunAsync();

        Assert.Contains(run.DeviceOutcome!.Warnings, warning => warning.Code == "implausible-input");
        Assert.Contains("no plausible read-back", run.DeviceOutcome.ExitFault);
        Assert.All(heater.Samples, sample => Assert.Equal(double.NaN, sample["Q"]));
    }

    [Fact]
    public async Task AnOrderToFallBackDoesNotWaitForAHoldToEnd()
    {
        var run = heater.Prepare(heater.Pi(), setpoint: 40, duration: 200);
        heater.BeforeRead = () => FailIf(heater.Now is >= 100 and < 110);
        heater.Script = time =>
        {
            if (time == 101)
            {
                run.SetMode(DeviceMode.Fallback);
            }
        };

        await run.RunAsync();

        Assert.Equal([25, 0], [heater.Applied[100], heater.Applied[101]]);
        Assert.Contains("110 no fault; in fallback", heater.Log);
    }

    [Fact]
    public async Task TheExitGivesALinkAMomentToComeBack()
    {
        var run = heater.Prepare(heater.Pi(), setpoint: 40, duration: 10);
        heater.Actuator = heat => heater.Now is >= 10 and < 10.3 ? throw new IOException("reset") : heat;

        await run.RunAsync();

        Assert.Equal((0, null), (heater.Heat, run.DeviceOutcome!.ExitFault));
    }

    [Fact]
    public async Task TheHoldIsMeasuredByTheClock()
    {
        var run = heater.Prepare(heater.Pi(), setpoint: 40, duration: 200);
        heater.BeforeRead = () =>
        {
            heater.Now += heater.Now >= 100 ? 10 : 0;
            FailIf(heater.Now >= 100);
        };

        await run.RunAsync();

        // The first read gives up after ten steps, which is already longer than the hold of three.
        Assert.Equal([25, 0], [heater.Applied[109], heater.Applied[110]]);
        Assert.Contains(run.DeviceOutcome!.Warnings, warning => warning.Code == "overrun");
    }

    [Fact]
    public async Task AnIntegralCountsTheStepsThatWereSkipped()
    {
        var controller = new PidController(heater.Model, [new PidLoop("T", "Q", 0) { Ki = 0.01 }]);
        var run = heater.Prepare(controller, setpoint: 40, duration: 100, wait: double.PositiveInfinity);
        heater.Sensor = _ => 30;
        heater.BeforeRead = () => heater.Now += heater.Now > 0 ? 4 : 0;

        await run.RunAsync();

        Assert.True(heater.Samples.Count < 30);
        Assert.All(heater.Samples, sample => Close.Absolute(25 + (0.01 * 10 * sample.Time), sample["Q"], 1e-9));
    }

    [Fact]
    public async Task AFlappingSensorDoesNotMakeTheInputChatter()
    {
        var run = heater.Prepare(new ConstantController(heater.Model), setpoint: 40, duration: 1000);
        heater.BeforeRead = () => FailIf(heater.Now < 800 && heater.Now % 10 >= 4);

        await run.RunAsync();

        // It resumes after 1, 2 and 4 good steps, and then needs 8, which do not come until the flapping ends.
        Assert.All(heater.Applied.Skip(40).Take(767), heat => Assert.Equal(0, heat));
        Assert.Equal(50, heater.Applied[807]);
    }

    private static void FailIf(bool fails)
    {
        if (fails)
        {
            throw new IOException("no reply");
        }
    }

    private IController Controller(bool usesModel) =>
        usesModel ? new LqrController(heater.Model, new() { Estimator = new() }) : heater.Pi();
}
