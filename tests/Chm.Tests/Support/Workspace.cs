using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;
using Chm.Cli;

namespace Chm.Tests.Support;

internal sealed record Outcome(int Code, string Output, string Errors)
{
    public Outcome Succeeded()
    {
        Assert.True(Code == 0, Errors);
        return this;
    }

    /// <summary>An input error: exit code 2, and one line that has all the given parts.</summary>
    public void Refused(params string[] parts)
    {
        Assert.True(Code == 2, $"Exit code {Code}: {Errors}");
        string message = Assert.Single(Errors.TrimEnd().Split('\n'), line => !line.TrimEnd().EndsWith('…'));
        Assert.All(parts, part => Assert.Contains(part, message));
    }
}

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

    public static string[] Command(params string[] args) => [Path.Combine(AppContext.BaseDirectory, "Chm.Cli.dll"), .. args];

    public static Dictionary<string, string>[] Csv(string text) =>
        text.TrimEnd('\n').Split('\n').Select(line => line.Split(',')).ToArray() is [var header, .. var rows] ? [.. rows.Select(row => header.Zip(row).ToDictionary())] : [];

    public static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);

    /// <summary>Waits for something that another thread or process does. The time limit only keeps a failure from hanging.</summary>
    public static void Eventually(Func<bool> condition, string what)
    {
        for (var clock = Stopwatch.StartNew(); !condition(); Thread.Sleep(20))
        {
            Assert.True(clock.Elapsed.TotalSeconds < 90, $"Gave up waiting until {what}.");
        }
    }

    public string Write(string name, string text, Encoding? encoding = null)
    {
        File.WriteAllText(this[name], text, encoding ?? new UTF8Encoding(false));
        return this[name];
    }

    /// <summary>Runs a verb on a scenario, with the results in <see cref="Out"/>.</summary>
    public Outcome Run(string verb, string scenario, params string[] flags) => Chm([verb, scenario, "--out", Out, .. flags]);

    public Process Start(string program, string[] args, params (string Name, string Value)[] environment)
    {
        var info = new ProcessStartInfo(program, args) { RedirectStandardOutput = true, RedirectStandardError = true, WorkingDirectory = root };
        Array.ForEach(environment, variable => info.Environment[variable.Name] = variable.Value);
        processes.Add(Process.Start(info)!);
        return processes[^1];
    }

    public Outcome Execute(string program, string[] args, params (string Name, string Value)[] environment)
    {
        var process = Start(program, args, environment);
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        Eventually(() => process.HasExited, $"{program} ends");
        return new Outcome(process.ExitCode, output.Result, errors.Result);
    }

    public string ReadShared(string name)
    {
        using var reader = new StreamReader(new FileStream(this[name], FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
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
