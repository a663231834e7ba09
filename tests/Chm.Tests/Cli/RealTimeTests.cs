using System.Diagnostics;
using static Chm.Tests.Support.Workspace;

namespace Chm.Tests.Cli;

public sealed class RealTimeTests : IDisposable
{
    private const string Partial = "out/trajectories.partial.csv";

    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("noise: {x: 0.01}\n  constants: {c: [-0.1, 0.1]}\n  events: [{at: 0.55, setpoint: {x: 0.2}}]")]
    [InlineData("feedback: continuous")]
    public void APacedRunWritesTheSameTrajectories(string keys)
    {
        string scenario = Small.Write(folder, ("step: 0.1", "step: 0.1\n  " + keys));
        folder.Run("run", scenario, "--no-plots").Succeeded();
        string rows = File.ReadAllText(folder["out/trajectories.csv"]);
        string controllers = folder.Summary["controllers"]!.ToJsonString();

        folder.Run("run", scenario, "--realtime", "--speed", "20").Succeeded();

        Assert.Equal(rows, File.ReadAllText(folder["out/trajectories.csv"]));
        Assert.Equal(controllers, folder.Summary["controllers"]!.ToJsonString());
        Assert.Equal(20, folder.Summary["realtime"]!["steps"].Number());
        Assert.False(File.Exists(folder[Partial]));
    }

    [SkippableFact]
    public void AStopKeepsEverything()
    {
        var process = RunUntilSignalled("TERM");

        var rows = folder.RowsOf("hybrid");
        AssertUnbroken(rows);
        Assert.Equal(0, process.ExitCode);
        Assert.Equal(rows.Length - 1, folder.Summary["realtime"]!["steps"].Number());
        Assert.Contains("stopped-early", folder.Warnings);
    }

    [SkippableFact]
    public void AKillKeepsTheFlushedRows()
    {
        RunUntilSignalled("KILL");

        AssertUnbroken(folder.RowsOf("hybrid", Partial));
    }

    private static void AssertUnbroken(Dictionary<string, string>[] rows)
    {
        Assert.True(rows.Length >= 20);
        Assert.Equal(Enumerable.Range(0, rows.Length).Select(step => step / 10.0), Column(rows, "t"));
        Assert.All(Column(rows, "u"), input => Assert.True(double.IsFinite(input)));
    }

    private Process RunUntilSignalled(string signal)
    {
        string bash = Repository.Program("bash");
        string endless = Small.Write(folder, ("duration: 2", "duration: 1e5"));
        var process = folder.Start("dotnet", Command("run", endless, "--realtime", "--speed", "10", "--no-plots"));
        Eventually(
            () => File.Exists(folder[Partial]) && folder.ReadShared(Partial).Count('\n') > 40,
            "rows are flushed");
        folder.Execute(bash, ["-c", $"kill -{signal} {process.Id}"]).Succeeded();
        Eventually(() => process.HasExited, "the run ends");
        return process;
    }
}
