namespace Chm.Tests.Cli;

/// <summary>Past a limit the command refuses by name, in a process whose heap could not hold the job.</summary>
public sealed class LimitTests : IDisposable
{
    private static readonly (string, string) SmallHeap = ("DOTNET_GCHeapHardLimit", "0x8000000");

    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("file size", "size in bytes")]
    [InlineData("line length", "line is longer")]
    [InlineData("brackets", "nest past")]
    [InlineData("long sum", "depth")]
    [InlineData("let", "'let' names expanded")]
    [InlineData("aliases", "aliases expanded")]
    [InlineData("yaml depth", "nest past")]
    [InlineData("basis", "basis terms")]
    [InlineData("members", "number of members")]
    [InlineData("runs", "number of runs")]
    [InlineData("steps", "number of steps")]
    [InlineData("horizon", "horizon")]
    [InlineData("rows", "generated rows")]
    [InlineData("memory", "MB of memory")]
    public void ALimitIsRefusedByName(string limit, string name)
    {
        folder.Write("wide.csv", "t,x,y,u\n" + new string('1', 3 << 20));
        string scenario = Small.Write(folder, limit switch
        {
            "file size" => ("seed: 3", "#" + new string('x', 2 << 20)),
            "line length" => ("{samples: 40}", "wide.csv"),
            "brackets" => ("-a*y", new string('(', 100_000) + "y"),
            "long sum" => ("-a*y", string.Concat(Enumerable.Repeat("y+", 100_000)) + "y"),
            "let" => ("model:\n", "model:\n  let:\n    k0: x\n" + Doublings(i => $"    k{i}: k{i - 1}*k{i - 1}\n")),
            "aliases" => ("seed: 3", "k0: &k0 [1, 1]\n" + Doublings(i => $"k{i}: &k{i} [*k{i - 1}, *k{i - 1}]\n")),
            "yaml depth" => ("seed: 3", "name: " + new string('[', 500_000)),
            "basis" => ("model:\n", "model:\n  basis: {degree: 100000}\n"),
            "members" => ("model:\n", "model:\n  members: 1e9\n"),
            "runs" => ("[{x: 0.5}]", "{count: 2000000000}"),
            "steps" => ("step: 0.1", "step: 1e-300"),
            "horizon" => ("horizon: 5", "horizon: 1000000"),
            "rows" => ("samples: 40", "samples: 2000000000"),
            _ => ("model:\n", "model:\n  members: 5000\n"),
        });

        var outcome = folder.Execute("dotnet", Workspace.Command("run", scenario), SmallHeap);

        outcome.Refused(name, "limit");
        Assert.False(Directory.Exists(folder.Out));
    }

    /// <summary>Lines that each use the one before twice, so that the last expands to 2⁶⁰ parts.</summary>
    private static string Doublings(Func<int, string> line) => string.Concat(Enumerable.Range(1, 60).Select(line));
}
