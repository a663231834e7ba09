using Chm.Tests.Sim.Links;
using static Chm.Tests.Support.Workspace;

namespace Chm.Tests.Cli;

/// <summary><c>chm experiment</c>, and the steps round it, against <c>chm plant</c>.</summary>
public sealed class ExperimentTests : IDisposable
{
    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void TheLogOfATestIsFittedAsItIs()
    {
        using var plant = new ServedPlant(folder, Tank.Scenario, speed: 10);

        folder.Run("experiment", plant.Scenario, "--speed", "10").Succeeded();

        Assert.Equal(Tank.Fallback, plant.Read("q"));
        Assert.Equal([35, 65], Column(folder.RowsOf("experiment"), "q").Distinct().Order());
        Assert.True(File.Exists(folder["out/figures/experiment.png"]));

        File.Move(folder["out/trajectories.csv"], folder["log.csv"]);
        string fitted = folder.Write("fit.yaml", File.ReadAllText(plant.Scenario) + """
            model:
              parameters: {gain: {range: [0.5, 3]}, tau: {range: [1, 10]}}
              equations: {h: (gain*q - h)/tau}
            data: {train: log.csv}
            """);
        folder.Run("fit", fitted, "--no-plots").Succeeded();
        var estimates = folder.Summary["models"]!["physics"]!["estimates"]!;

        // The two clocks are not in step, which delays the readings by a sample or more.
        Close.Absolute(1.1, estimates["gain"]!["value"].Number(), 0.05);
        Close.Absolute(4, estimates["tau"]!["value"].Number(), 1);
    }

    [Fact]
    public void AReadingBeyondALimitEndsTheTestWithTheFallback()
    {
        // The plant rests at 55, and either level of the input takes it 16.5 from there.
        using var plant = new ServedPlant(folder, Tank.Scenario.Replace("[21, 79]", "[47, 60]"), speed: 10);

        var outcome = folder.Run("experiment", plant.Scenario, "--speed", "10", "--no-plots");

        Assert.Equal(1, outcome.Code);
        Assert.Contains("stopped because h read", outcome.Errors);
        Assert.Equal(Tank.Fallback, plant.Read("q"));
        var rows = folder.RowsOf("experiment");
        Assert.All(Column(rows[..^1], "h"), level => Assert.InRange(level, 47, 60));
        Assert.NotInRange(Number(rows[^1]["h"]), 47, 60);
        Assert.Equal(Tank.Fallback, Number(rows[^1]["q"]));
    }

    [Fact]
    public void APlantThatStartsBeyondALimitIsLeftAlone()
    {
        using var plant = new ServedPlant(folder, Tank.Scenario.Replace("[21, 79]", "[null, 40]"), speed: 1);

        var outcome = folder.Run("experiment", plant.Scenario);

        Assert.Equal(1, outcome.Code);
        Assert.Contains("nothing was written", outcome.Errors);
        Assert.Equal(50, plant.Read("q"));
    }

    [Fact]
    public void TheTutorialsRigCanBeReadBeforeItHasAnyData()
    {
        string rig = File.ReadAllText(Repository.Scenario("heater", "rig.yaml"));
        string heater = File.ReadAllText(Repository.Scenario("heater")).Replace("5020", "PORT");
        using var plant = new ServedPlant(folder, heater, speed: 1);
        string scenario = folder.Write("rig.yaml", rig.Replace("5020", $"{plant.Port}\n  timeout: 10"));

        Assert.Contains("register 10: 50", Workspace.Chm("check", scenario, "--link").Succeeded().Output);
    }

    [Fact]
    public void ADryRunIsNotBlamedForAnOffsetAndThePagesPortIsNotTheDevices()
    {
        string offTarget = Tank.Scenario
            .Replace("noise: {h: 0.02}, setpoint: {h: 55}", "duration: 5, setpoint: {h: 75}")
            .Replace("range: [20, 80]", "range: [20, 80], nominal: 55");
        using var plant = new ServedPlant(folder, offTarget, speed: 10);
        string[] flags = ["--controller", "pi", "--dry-run", "--speed", "10", "--no-plots"];

        folder.Run("control", plant.Scenario, flags).Succeeded();

        Assert.DoesNotContain("steady-offset", folder.Warnings);
        folder.Run("control", plant.Scenario, [.. flags, "--port", $"{plant.Port}"]).Refused("--live");
    }

    [Theory]
    [InlineData(", limits: {h: [21, 79]}", "", "limits")]
    [InlineData("{h: [21, 79]}", "{}", "at least one")]
    [InlineData("{h: [21, 79]}", "{q: [21, 79]}", "measured state or output")]
    [InlineData("amplitude: 0.3", "amplitude: 3", "up to 1")]
    [InlineData("fallback: {q: 25}", "", "fallback")]
    public void AnUnsafeDesignIsRefused(string old, string changed, string cause)
    {
        string scenario = Tank.Scenario.Replace("PORT", "0").Replace(old, changed);

        Workspace.Chm("check", folder.Write("design.yaml", scenario)).Refused(cause);
    }
}
