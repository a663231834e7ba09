using static Chm.Tests.Support.Workspace;

namespace Chm.Tests.Cli;

public sealed class RealTimeTests : IDisposable
{
    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("noise: {x: 0.01}\n  constants: {c: [-0.1, 0.1]}\n  events: [{at: 0.55, setpoint: {x: 0.2}}]")]
    [InlineData("feedback: continuous")]
    public void APacedRunWritesTheSameTrajectories(string keys)
    {
        string scenario = Small.Write(folder, ("step: 0.1", "step: 0.1\n  " + keys));
        folder.Run("run", scenario, "--no-plots").Succeeded();
        var (rows, controllers) = (File.ReadAllText(folder["out/trajectories.csv"]), folder.Summary["controllers"]!.ToJsonString());
        folder.Run("run", scenario, "--realtime", "--speed", "20").Succeeded();
        Assert.Equal((rows, controllers), (File.ReadAllText(folder["out/trajectories.csv"]), folder.Summary["controllers"]!.ToJsonString()));
        Assert.Equal(20, folder.Summary["realtime"]!["steps"].Number());
        Assert.False(File.Exists(folder["out/trajectories.partial.csv"]));
    }

    [SkippableTheory]
    [InlineData("TERM")]
    [InlineData("KILL")]
    public void AStopKeepsEverythingAndAKillKeepsTheFlushedRows(string signal)
    {
        string bash = Repository.Program("bash");
        var process = folder.Start("dotnet", Command("run", Small.Write(folder, ("duration: 2", "duration: 1e5")), "--realtime", "--speed", "10", "--no-plots"));
        Eventually(() => File.Exists(folder["out/trajectories.partial.csv"]) && folder.ReadShared("out/trajectories.partial.csv").Count('\n') > 40, "rows are flushed");
        folder.Execute(bash, ["-c", $"kill -{signal} {process.Id}"]).Succeeded();
        Eventually(() => process.HasExited, "the run ends");
        var rows = Csv(File.ReadAllText(folder[signal == "KILL" ? "out/trajectories.partial.csv" : "out/trajectories.csv"])).Where(row => row["controller"] == "hybrid").ToList();
        Assert.True(rows.Count >= 20);
        Assert.All(rows.Index(), row => Assert.True(Number(row.Item["t"]) == row.Index / 10.0 && double.IsFinite(Number(row.Item["u"]))));
        if (signal != "KILL")
        {
            Assert.Equal((0, rows.Count - 1.0, true), (process.ExitCode, folder.Summary["realtime"]!["steps"].Number(), folder.Warnings.Contains("stopped-early")));
        }
    }
}
