using Chm.Control;
using Chm.Sim;
using Chm.Sim.Links;
using Chm.Sim.RealTime;

namespace Chm.Tests.Sim.Links;

/// <summary>Readings against the model, in virtual time.</summary>
public sealed class SensorWatchTests
{
    /// <summary>Noise and the size of a count: silent, coarse, dithering, and noisy.</summary>
    private static readonly (double Noise, double Count)[] Sensors = [(0, 0), (0, 0.5), (0, 2), (0.1, 0.3), (0.3, 0)];

    public static TheoryData<double, double, int, bool> Loops()
    {
        var loops = new TheoryData<double, double, int, bool>();
        foreach (var (noise, count) in Sensors)
        {
            loops.Add(noise, count, 0, false);
            loops.Add(noise, count, 0, true);
            loops.Add(noise, count, 150, false);
            loops.Add(noise, count, 20, true);
        }

        return loops;
    }

    [Theory]
    [MemberData(nameof(Loops))]
    public async Task ASoundSensorIsNeverDoubted(double noise, double count, int deadTime, bool usesModel)
    {
        // The last load needs more than all the heat there is. The coarsest sensor can hide it wholly in one count,
        // and then gives the very readings of a frozen one.
        double[] loads = count < 2 ? [0, -20, 25, -45] : [0, -20, 25];
        foreach (double load in loads)
        {
            var heater = new VirtualHeater { Noise = noise, Count = count, DeadTime = deadTime };
            heater.Script = time => heater.Load = time > 1500 ? load * (1 - Math.Exp((1500 - time) / 30)) : 0;

            var outcome = await Finish(heater.Prepare(Controller(heater, usesModel), setpoint: 60.2));

            Assert.True(outcome.FaultySteps == 0, $"Load {load}: {string.Join('\n', heater.Log)}");
            Assert.True(load != 0 || outcome.Warnings.Count == 0, string.Join('\n', heater.Log));
        }
    }

    [Theory]
    [MemberData(nameof(Loops))]
    public async Task AFrozenSensorIsFoundWheneverItFreezes(double noise, double count, int deadTime, bool usesModel)
    {
        foreach (int freezesAt in (int[])[0, 300, 501, 508 + deadTime])
        {
            var heater = new VirtualHeater { Noise = noise, Count = count, DeadTime = deadTime };
            heater.Script = time => heater.IsFrozen = time >= freezesAt && time < 1500;

            var outcome = await Finish(heater.Prepare(Controller(heater, usesModel), setpoint: 70, duration: 1600));

            string story = $"Frozen at {freezesAt}: {string.Join('\n', heater.Log)}";
            Assert.True(heater.Applied[700 + (4 * deadTime)] == 0 && heater.Applied[1499] == 0, story);
            Assert.True(heater.Applied[1510] > 0, story);
            Assert.Contains(outcome.Warnings, warning => warning.Code == "frozen-reading");
        }
    }

    [Theory]
    [InlineData(0.3, 0, null, 560)]
    [InlineData(0, 0.5, null, 1200)]
    [InlineData(0, 0.5, 40.0, 600)]
    public async Task WithNoModelAFrozenSensorIsFoundToo(double noise, double count, double? wait, int isSafeAt)
    {
        var heater = new VirtualHeater { Noise = noise, Count = count };
        heater.Script = time => heater.IsFrozen = time > 490;

        await Finish(heater.Prepare(heater.Pi(), setpoint: 70, model: VirtualHeater.Describe("0"), wait: wait));

        Assert.Equal(0, heater.Applied[isSafeAt]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task AnExperimentDoesNotRelyOnTheLimitsOfAFrozenSensor(bool freezes)
    {
        var heater = new VirtualHeater { Count = 0.5 };
        heater.Script = time => heater.IsFrozen = freezes && time > 200;
        var frame = VirtualHeater.Describe("0");
        var moves = new ExperimentOptions { Amplitude = 0.4, Hold = 50 };
        var experiment = new DeviceExperiment(
            frame, new Schedule(1000, 1), moves, Map(("T", (0.0, 90.0))), new DeviceOptions(Map(("Q", 0.0))));

        var outcome = await Finish(heater.Prepare(experiment, setpoint: 40, duration: 1000, model: frame));

        Assert.Equal(freezes, heater.Applied[999] == 0);
        Assert.Equal(freezes, outcome.Warnings.Any(warning => warning.Code == "frozen-reading"));
    }

    [Theory]
    [InlineData("0", null)]
    [InlineData("(20 + 0.8*Q - T)/50", 200.0)]
    public async Task ADeadTimeThatTheModelLacksIsWaitedFor(string rate, double? wait)
    {
        var heater = new VirtualHeater { Count = 0.5, DeadTime = 150 };

        var outcome = await Finish(heater.Prepare(heater.Pi(), 75, model: VirtualHeater.Describe(rate), wait: wait));

        Assert.Equal(0, outcome.FaultySteps);
    }

    [Theory]
    [InlineData(0, 40, 400)]
    [InlineData(0, 20, 900)]
    [InlineData(-1, 80, 400)]
    public async Task ASensorThatIsStuckDetachedOrReversedIsFound(double slope, double offset, int breaksAt)
    {
        var heater = new VirtualHeater { Noise = 0.1 };
        heater.Script = time => heater.Sensor = time < breaksAt ? null : real => offset + (slope * real);

        var outcome = await Finish(heater.Prepare(heater.Pi(), setpoint: 60));

        Assert.All(heater.Applied.Skip(1000), heat => Assert.Equal(0, heat));
        Assert.Contains(outcome.Warnings, warning => warning.Code == "reading-contradicts-model");
    }

    [Fact]
    public async Task AFlickerOfTheLastDigitDoesNotEndAFreeze()
    {
        var heater = new VirtualHeater { Count = 0.1 };
        heater.Sensor = _ => 40 + (0.1 * (Math.Floor(heater.Now / 800) % 2));

        await Finish(heater.Prepare(heater.Pi(), setpoint: 70));

        Assert.All(heater.Applied.Skip(700), heat => Assert.Equal(0, heat));
    }

    [Fact]
    public async Task HuntingAcrossTheEdgeOfACountIsNotTakenForNoise()
    {
        var heater = new VirtualHeater { Count = 0.5, DeadTime = 60 };
        heater.Sensor = real => heater.Now < 500 ? 40 + (0.5 * (heater.Now % 2)) : real;

        var outcome = await Finish(heater.Prepare(heater.Pi(), 60, model: VirtualHeater.Describe("0")));

        Assert.Equal(0, outcome.FaultySteps);
    }

    [Fact]
    public async Task AChangedPlantIsToldAndStillControlled()
    {
        var heater = new VirtualHeater { Noise = 0.1 };
        heater.Script = time => heater.Gain = time is > 1000 and < 2000 ? 0.5 : 0.8;

        var outcome = await Finish(heater.Prepare(heater.Pi(), setpoint: 60));

        Assert.Equal("model-mismatch", Assert.Single(outcome.Warnings).Code);
        Assert.Matches(@"^1[01]\d\d the model has stopped fitting", heater.Log[1]);
        Assert.Matches(@"^2[012]\d\d the model fits T again", heater.Log[2]);
    }

    [Fact]
    public async Task WatchingAllocatesNothing()
    {
        var heater = new VirtualHeater { Count = 0.5, DeadTime = 20 };
        long before = 0, allocated = -1;
        heater.Script = time =>
        {
            // The heater's own history has room from its 1,025th second to its 2,048th.
            before = time == 1100 ? GC.GetAllocatedBytesForCurrentThread() : before;
            allocated = time == 2000 ? GC.GetAllocatedBytesForCurrentThread() - before : allocated;
        };

        await Finish(heater.Prepare(heater.Pi(), setpoint: 60.2));

        Assert.Equal(0, allocated);
    }

    private static IController Controller(VirtualHeater heater, bool usesModel) =>
        usesModel ? new LqrController(heater.Model, new() { Estimator = new() }) : heater.Pi();

    private static async Task<DeviceOutcome> Finish(PacedRun run)
    {
        await run.RunAsync();
        return run.DeviceOutcome!;
    }
}
