using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;
using Chm.Cli;

namespace Chm.Tests.Support;

/// <summary>A temporary folder in which to run the command.</summary>
internal sealed class Workspace : IDisposable
{
    private readonly string root = Directory.CreateTempSubdirectory("chm-test-").FullName;
    private readonly List<Process> processes = [];

    public string Out => this["out"];

    public JsonNode Summary => JsonNode.Parse(File.ReadAllText(this["out/summary.json"]))!;

    public string[] Warnings => [.. Summary["warnings"]!.AsArray().Select(warning => (string)warning!["code"]!)];

    public string this[string name] => Path.Combine(root, name);

    /// <summary>Runs the command in this process.</summary>
    public static Outcome Chm(params string[] args) => Chm(args, CancellationToken.None);

    public static Outcome Chm(string[] args, CancellationToken cancellation)
    {
        using var output = new MemoryStream();
        using var errors = new StringWriter(CultureInfo.InvariantCulture);
        int code = CommandLine.Run(args, new Terminal(output, errors, cancellation));
        return new Outcome(code, Encoding.UTF8.GetString(output.ToArray()), errors.ToString());
    }

    /// <summary>The arguments with which <c>dotnet</c> runs the command in a process of its own.</summary>
    public static string[] Command(params string[] args) =>
        [Path.Combine(AppContext.BaseDirectory, "Chm.Cli.dll"), .. args];

    /// <summary>The rows of a table without quotes, each as its cells by their headers.</summary>
    public static Dictionary<string, string>[] Csv(string text)
    {
        string[] lines = text.TrimEnd('\n').Split('\n');
        string[] headers = lines[0].Split(',');
        return [.. lines.Skip(1).Select(line => headers.Zip(line.Split(',')).ToDictionary())];
    }

    public static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);

    public static double[] Column(IEnumerable<Dictionary<string, string>> rows, string header) =>
        [.. rows.Select(row => Number(row[header]))];

    /// <summary>
    /// Waits for something that another thread or process does. The time limit only keeps a failure from hanging.
    /// </summary>
    public static void Eventually(Func<bool> condition, string what)
    {
        var clock = Stopwatch.StartNew();
        while (!condition())
        {
            Assert.True(clock.Elapsed.TotalSeconds < 90, $"Gave up waiting until {what}.");
            Thread.Sleep(20);
        }
    }

    public string Write(string name, string text, Encoding? encoding = null)
    {
        File.WriteAllText(this[name], text, encoding ?? new UTF8Encoding(false));
        return this[name];
    }

    /// <summary>Runs a verb on a scenario, with the results in <see cref="Out"/>.</summary>
    public Outcome Run(string verb, string scenario, params string[] flags) =>
        Chm([verb, scenario, "--out", Out, .. flags]);

    /// <summary>The rows of one controller in a file of trajectories.</summary>
    public Dictionary<string, string>[] RowsOf(string controller, string file = "out/trajectories.csv") =>
        [.. Csv(File.ReadAllText(this[file])).Where(row => row["controller"] == controller)];

    /// <summary>The RMS error over some signals of a fitted model's <c>chm predict</c>, after any warm-up.</summary>
    public double FreeRunError(string model, string log, string[] signals, int warmUp = 0)
    {
        string[] flags = warmUp > 0 ? ["--warmup", $"{warmUp}"] : [];
        var predicted = Csv(Chm(["predict", this[$"out/models/{model}.json"], log, .. flags]).Succeeded().Output);
        var measured = Csv(File.ReadAllText(log).Replace("\r", ""));
        var rows = predicted.Zip(measured).Skip(warmUp);
        var errors = rows.SelectMany(row => signals.Select(name => Number(row.First[name]) - Number(row.Second[name])));
        return Math.Sqrt(errors.Average(error => error * error));
    }

    /// <summary>The summary has a warning of this code, whose message has all the given parts.</summary>
    public void AssertWarned(string code, params string[] parts)
    {
        var warnings = Summary["warnings"]!.AsArray();
        var messages = warnings
            .Where(warning => (string)warning!["code"]! == code)
            .Select(warning => (string)warning!["message"]!);
        Assert.True(messages.Any(message => parts.All(message.Contains)), $"No such '{code}' in: {warnings}");
    }

    public Process Start(string program, string[] args, params (string Name, string Value)[] environment)
    {
        var info = new ProcessStartInfo(program, args)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = root,
        };
        foreach (var (name, value) in environment)
        {
            info.Environment[name] = value;
        }

        processes.Add(Process.Start(info)!);
        return processes[^1];
    }

    public Outcome Execute(string program, string[] args, params (string Name, string Value)[] environment)
    {
        var process = Start(program, args, environment);
        var output = process.StandardOutput.ReadToEndAsync();
        var errors = process.StandardError.ReadToEndAsync();
        Eventually(() => process.HasExited, $"{program} ends");
        return new Outcome(process.ExitCode, output.Result, errors.Result);
    }

    /// <summary>Reads a file that another process is still writing.</summary>
    public string ReadShared(string name)
    {
        using var file = new FileStream(this[name], FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        using var reader = new StreamReader(file);
        return reader.ReadToEnd();
    }

    public void Dispose()
    {
        foreach (var process in processes)
        {
            process.Kill(entireProcessTree: true);
            process.WaitForExit();
            process.Dispose();
        }

        Directory.Delete(root, recursive: true);
    }
}
