using System.Text.Json.Nodes;
using Chm.Cli.Commands;
using Chm.Cli.Scenarios;
using Chm.Reports;

namespace Chm.Cli.Output;

/// <summary>What a command has found so far, for summary.json, the report and the terminal.</summary>
internal sealed class Results(OutputFolder folder)
{
    private readonly FileNames modelFiles = new();

    public OutputFolder Folder => folder;

    public JsonObject Summary { get; } = new() { ["format"] = 1, ["name"] = "", ["models"] = new JsonObject(), ["controllers"] = new JsonObject() };

    public List<Warning> Warnings { get; } = [];

    public List<TextTable> Tables { get; } = [];

    /// <summary>The parts of the report, which are only built if it is wanted.</summary>
    public List<Action<Page>> Sections { get; } = [];

    /// <summary>Done once the results are safely in place.</summary>
    public Action? AfterCommit { get; set; }

    /// <summary>Runs a job, then writes all that it found or nothing.</summary>
    public static void Produce(Scenario scenario, Request request, Terminal terminal, Action<Results> job)
    {
        using var folder = new OutputFolder(request.Output);
        var results = new Results(folder);
        folder.Writing(() =>
        {
            job(results);
            results.Write(scenario.Name, request.Plots);
        });
        results.Tables.ForEach(terminal.Print);
        terminal.Warn(results.Warnings);
        terminal.Say($"Wrote {Path.Combine(request.Output, request.Plots ? "report.html" : "summary.json")}");
        results.AfterCommit?.Invoke();
    }

    public void AddModel(string name, JsonObject summary, Action<string> save)
    {
        string file = $"models/{modelFiles.For(name)}.json";
        save(folder.Stage(file));
        summary["file"] = file;
        Summary["models"]![name] = summary;
    }

    public void Warn(IEnumerable<Warning> warnings, string? model) => Warnings.AddRange(warnings.Select(w => model is null ? w : w with { Message = $"{model}: {w.Message}" }));

    private void Write(string title, bool plots)
    {
        if (File.Exists(Path.Combine(folder.Root, "trajectories.csv")) && !folder.Files.Contains("trajectories.csv"))
        {
            Warnings.Add(new("earlier-trajectories", "trajectories.csv in the results folder is from an earlier run, and was left as it is."));
        }

        if (plots)
        {
            var page = new Page();
            Sections.ForEach(section => section(page));
            page.Save(folder.Staging, title, Warnings);
        }

        Summary["name"] = title;
        Summary["warnings"] = Json.Array(Warnings, warning => new JsonObject { ["code"] = warning.Code, ["message"] = warning.Message });
        Summary["files"] = Json.Strings(folder.Files);
        File.WriteAllText(folder.Stage("summary.json"), Json.Format(Summary));
        folder.Commit(tidy: true);
    }
}
