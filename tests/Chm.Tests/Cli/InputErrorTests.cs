using System.Text;

namespace Chm.Tests.Cli;

public sealed class InputErrorTests : IDisposable
{
    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("  step: 0.1", "  stpe: 0.1", "scenario.yaml:23:", "Did you mean 'step'?")]
    [InlineData("y: -a*y + u", "y: -b*y + u", "scenario.yaml:15:", "unknown variable 'b', at position 2")]
    [InlineData("y: -a*y + u", "y: -a*y + u^3", "scenario.yaml:15:", "'u^3'")]
    [InlineData("y: {range: [-1, 1]}", "y: {range: [1, -1]}", "scenario.yaml:5:", "[low, high]")]
    [InlineData("y: {range: [-1, 1]}", "y: {range: [-1, 1], nominal: 3}", "scenario.yaml:5:", "outside its range")]
    [InlineData("{samples: 40}", "rate.csv", "scenario.yaml:17:", "Did you mean 'rates.csv'?")]
    [InlineData("{samples: 40}", "rates.csv", "rates.csv:1:", "no column 'y_dot'")]
    [InlineData("    x: -x + y\n", "", "scenario.yaml:13:", "x has no equation")]
    [InlineData("{a: {range: [0, 2]}}", "{a: {}}", "scenario.yaml:12:", "no finite range")]
    [InlineData("type: mpc", "type: mcp", "scenario.yaml:20:", "Did you mean 'mpc'?")]
    [InlineData("horizon: 5", "model: hybird", "scenario.yaml:20:", "Did you mean 'hybrid'?")]
    [InlineData("horizon: 5", "limits: {z: [0, 1]}", "scenario.yaml:20:", "'z' is no state")]
    [InlineData("model: plant}", "model: plant, clf: ricatti}", "scenario.yaml:19:", "Did you mean 'riccati'?")]
    [InlineData("  step: 0.1", "  step: 0,1", "scenario.yaml:23:", "a finite number")]
    [InlineData("  step: 0.1", "  step: 0.1\n  step: 0.2", "scenario.yaml:24:", "twice")]
    [InlineData(
        "  step: 0.1",
        "  step: 0.1\n  events:\n  - {at: 1, constants: {a: 1}}",
        "scenario.yaml:25:",
        "no constant of the plant")]
    [InlineData("  step: 0.1", "\tstep: 0.1", "scenario.yaml:23:", "not tabs")]
    [InlineData("seed: 3", "format: 3", "scenario.yaml:2:", "Upgrade Chm")]
    public void AFaultExits2WithItsPlaceAndLeavesEarlierResults(
        string old,
        string replacement,
        string place,
        string remedy)
    {
        folder.Write("rates.csv", "x,y,x_dot\n0,0,0\n1,1,1\n");
        folder.Run("run", Small.Write(folder), "--no-plots").Succeeded();
        var before = Small.Snapshot(folder);
        string broken = Small.Write(folder, (old, replacement));
        folder.Run("run", broken).Refused(place, remedy);
        Workspace.Chm("check", broken).Refused(place, remedy);
        Assert.Equal(before, Small.Snapshot(folder));
    }

    [Fact]
    public void ARangeTooNarrowToPlaceAnyMemberExits2()
    {
        File.Copy(CompatibilityTests.Fixture("static.csv"), folder["static.csv"]);
        string fixture = File.ReadAllText(CompatibilityTests.Fixture("static.yaml"));
        string scenario = folder.Write("static.yaml", fixture.Replace("[0, 5000]", "[0, 51e-308]"));

        folder.Run("fit", scenario).Refused("static.yaml:10:", "the range of E is [0, 5.1e-307]");
    }

    [Theory]
    [InlineData("run", "SCENARIO")]
    [InlineData("rnu x.yaml", "--help")]
    [InlineData("run x.yaml --speed 0", "--speed takes")]
    [InlineData("run x.yaml --speed 2", "--realtime")]
    [InlineData("run x.yaml", "no such file")]
    [InlineData("new paper-cst", "Did you mean 'paper-cstr'?")]
    public void AWrongCommandLineExits2(string line, string message) =>
        Workspace.Chm(line.Split(' ')).Refused(message);

    [Fact]
    public void AScenarioReadsAlikeInAnyEncodingAndCase()
    {
        string text = Small.Scenario.Replace("seed: 3", "name: Réacteur");
        string expected = Workspace.Chm("check", folder.Write("s.yaml", text)).Succeeded().Output;
        Assert.Contains("Réacteur", expected);

        string retyped = text.Replace("\n", "\r\n").Replace("type: mpc", "Type: MPC");
        Assert.All([Encoding.UTF8, Encoding.Unicode, Encoding.Latin1], encoding =>
            Assert.Equal(expected, Workspace.Chm("check", folder.Write("s.yaml", retyped, encoding)).Output));
    }

    [Fact]
    public void AFolderThatCannotBeWrittenIsAClearErrorWithEarlierResultsIntact()
    {
        string scenario = Small.Write(folder);
        folder.Run("run", scenario, "--no-plots").Succeeded();
        Workspace.Chm("run", scenario, "--out", scenario).Refused("is no folder");

        // The last file to move finds a folder in its place, so all the earlier moves have to be undone.
        File.Delete(folder["out/trajectories.csv"]);
        Directory.CreateDirectory(folder["out/trajectories.csv"]);
        var before = Small.Snapshot(folder);
        var outcome = folder.Run("run", Small.Write(folder, ("seed: 3", "seed: 4")), "--no-plots");
        Assert.Equal(1, outcome.Code);
        Assert.Contains("Earlier results are intact", outcome.Errors);
        Assert.Equal(before, Small.Snapshot(folder));
    }

    [SkippableFact]
    public void AWriteThatRunsOutOfRoomIsAClearErrorWithEarlierResultsIntact()
    {
        // A limit on the size of files fails a write part-way, as a full disk does.
        string bash = Repository.Program("bash");
        folder.Run("run", Small.Write(folder), "--no-plots").Succeeded();
        var before = Small.Snapshot(folder);
        string large = Small.Write(folder, ("[{x: 0.5}]", "{count: 500}"));
        string[] limited = ["-c", "trap '' XFSZ; ulimit -f 200; exec dotnet \"$@\"", "bash"];
        string[] command = Workspace.Command("run", large, "--no-plots");
        var outcome = folder.Execute(bash, [.. limited, .. command], ("DOTNET_EnableWriteXorExecute", "0"));
        Assert.True(outcome.Code == 1 && outcome.Errors.Contains("Earlier results are intact"), outcome.Errors);
        Assert.Equal(before, Small.Snapshot(folder));
    }
}
