using System.Text.Json;
using System.Text.Json.Nodes;
using Chm.Cli.Commands;
using Chm.Cli.Scenarios;
using Chm.Reports;

namespace Chm.Cli.Output;

/// <summary>What a command has found so far, for summary.json, the report and the terminal.</summary>
internal sealed class Results(OutputFolder folder)
{
    private const int SummaryFormat = 1;
    private const string SummaryFile = "summary.json";
    private const string ReportFile = "report.html";
    private const string TrajectoriesFile = "trajectories.csv";

    private readonly FileNames modelFiles = new();

    public OutputFolder Folder => folder;

    /// <summary>The contents of summary.json. The keys that every run has are set here, to fix their order.</summary>
    public JsonObject Summary { get; } = new()
    {
        ["format"] = SummaryFormat,
        ["name"] = "",
        ["models"] = new JsonObject(),
        ["controllers"] = new JsonObject(),
    };

    public List<Warning> Warnings { get; } = [];

    /// <summary>The tables for the terminal.</summary>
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
        results.Show(terminal, mainFile: request.Plots ? ReportFile : SummaryFile);
        results.AfterCommit?.Invoke();
    }

    /// <param name="name">The model's name in the summary.</param>
    /// <param name="summary">Its entry there.</param>
    /// <param name="save">Saves the model at the path that it is given.</param>
    public void AddModel(string name, JsonObject summary, Action<string> save)
    {
        string file = $"models/{modelFiles.For(name)}.json";
        save(folder.Stage(file));
        summary["file"] = file;
        Summary["models"]![name] = summary;
    }

    /// <summary>Adds warnings, each headed by the name of the model that it is about, if one is given.</summary>
    public void Warn(IEnumerable<Warning> warnings, string? model)
    {
        foreach (var warning in warnings)
        {
            Warnings.Add(model is null ? warning : warning with { Message = $"{model}: {warning.Message}" });
        }
    }

    private void Write(string title, bool plots)
    {
        WarnOfEarlierTrajectories();
        if (plots)
        {
            StageReport(title);
        }

        StageSummary(title);

        // Pictures that this run does not replace would describe other results.
        folder.Commit(obsolete: EarlierPictures());
    }

    private void Show(Terminal terminal, string mainFile)
    {
        foreach (var table in Tables)
        {
            terminal.Print(table);
        }

        terminal.Warn(Warnings);
        terminal.Say($"Wrote {Path.Combine(folder.Root, mainFile)}");
    }

    private void WarnOfEarlierTrajectories()
    {
        bool existsAlready = File.Exists(Path.Combine(folder.Root, TrajectoriesFile));
        if (existsAlready && !folder.ListStaged().Contains(TrajectoriesFile))
        {
            Warnings.Add(new Warning(
                "earlier-trajectories",
                $"{TrajectoriesFile} in the results folder is from an earlier run, and was left as it is."));
        }
    }

    private void StageReport(string title)
    {
        var page = new Page();
        foreach (var writeSection in Sections)
        {
            writeSection(page);
        }

        page.Save(folder.Staging, title, Warnings);
    }

    private void StageSummary(string title)
    {
        Summary["name"] = title;
        Summary["warnings"] = Json.Array(Warnings, warning => new JsonObject
        {
            ["code"] = warning.Code,
            ["message"] = warning.Message,
        });
        Summary["files"] = Json.Strings(folder.ListStaged());
        File.WriteAllText(folder.Stage(SummaryFile), Json.Format(Summary));
    }

    /// <summary>The figures and the report that the last run's summary lists. None if it cannot be read.</summary>
    private List<string> EarlierPictures()
    {
        string path = Path.Combine(folder.Root, SummaryFile);
        if (!File.Exists(path))
        {
            return [];
        }

        try
        {
            using var summary = JsonDocument.Parse(File.ReadAllText(path));
            var files = summary.RootElement.GetProperty("files").EnumerateArray();
            return [.. files.Select(file => file.GetString() ?? "").Where(IsPicture)];
        }
        catch (Exception error) when (error is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            return [];
        }
    }

    // A summary may have been edited, so no name in it may lead out of the figures folder.
    private static bool IsPicture(string file)
    {
        bool isInFigures = file == $"figures/{Path.GetFileName(file)}";
        return file == ReportFile || (isInFigures && file.EndsWith(".png", StringComparison.Ordinal));
    }
}
