using System.Text.Json.Nodes;

namespace Chm.Tests.Cli;

/// <summary>PID keys and linearisations through the command, on the plant ẋ = −x + y, ẏ = −y/2 − x²/5 + u.</summary>
public sealed class PidScenarioTests : IDisposable
{
    private readonly Workspace folder = new();

    private JsonNode Loop => folder.Summary["controllers"]!["hybrid"]!["loops"]![0]!;

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ALoopWithoutGainsIsTunedOnTheModelAndJudgedOnThePlantToo()
    {
        var outcome = Run("max_sensitivity: 1.2, loops: {state: x, input: u}").Succeeded();

        Assert.Equal("hybrid", (string)Loop["margins_on"]!);
        Assert.InRange(Loop["max_sensitivity"].Number(), 1, 1.2);
        Assert.InRange(Loop["on_plant"]!["max_sensitivity"].Number(), 1, 1.25);
        Close.Relative(Loop["kp"].Number() / Loop["ki"].Number(), Loop["ti"].Number(), 1e-12);
        Assert.Contains("Peak sensitivity", outcome.Output);
    }

    [Theory]
    [InlineData("kp: 2, ki: 2.5", "thin-margins")]
    [InlineData("kp: 1, ki: -1", "unstable-loop")]
    public void GivenGainsAreJudgedOnThePlant(string gains, string code)
    {
        Run($"loops: {{state: x, input: u, {gains}}}").Succeeded();

        Assert.Equal("plant", (string)Loop["margins_on"]!);
        folder.AssertWarned(code, "'hybrid' on 'plant'", "from x to u");
    }

    [Theory]
    [InlineData("max_sensitivity: 1, loops: {state: x, input: u}", "above 1")]
    [InlineData("max_sensitivity: 1.4, loops: {state: x, input: u, kp: 1}", "remove the gains")]
    [InlineData("loops: {state: x, input: u, ki: 1}", "no gains at all is tuned")]
    [InlineData("loops: {state: q, input: u}", "'q' is no state")]
    public void WrongKeysAreRefused(string keys, string cause) => Run(keys).Refused(cause);

    [Fact]
    public void AFitReportsItsLinearisation()
    {
        folder.Run("fit", Small.Write(folder)).Succeeded();

        // At the origin, x answers u by 2/((s + 1)·(2s + 1)).
        var linear = folder.Summary["models"]!["hybrid"]!["linearization"]!;
        Close.Absolute([-1, 1, 0, -0.5], linear["A"].Matrix().Data, 0.01);
        Close.Relative(2, linear["channels"]![0]!["gain"].Number(), 0.02);
        Close.Relative([2, 1], linear["channels"]![0]!["time_constants"].Numbers(), 0.02);
        Assert.True(File.Exists(folder["out/figures/bode.png"]));
    }

    private Outcome Run(string keys) =>
        folder.Run("run", Small.Write(folder, ("type: mpc, horizon: 5", "type: pid, " + keys)), "--no-plots");
}
