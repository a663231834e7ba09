namespace Chm.Cli.Commands;

/// <summary><c>chm new</c>: writes one of the scenarios that are built into the tool.</summary>
internal static class NewCommand
{
    private const string Schema = "scenario.schema.json";

    // Resource names keep the slashes of the system that built them.
    private static readonly SortedDictionary<string, string> Resources =
        new(typeof(NewCommand).Assembly.GetManifestResourceNames().ToDictionary(name => name.Replace('\\', '/')["scenarios/".Length..]), StringComparer.Ordinal);

    public static string[] Examples => [.. Resources.Keys.Where(name => name.EndsWith("/scenario.yaml", StringComparison.Ordinal)).Select(name => name.Split('/')[0])];

    public static void Run(string? example, string? folder, Terminal terminal)
    {
        if (example is null)
        {
            Array.ForEach(Examples, name => terminal.Print($"{name,-18}{Read($"{name}/scenario.yaml").Split('\n').First(line => line.StartsWith("name:", StringComparison.Ordinal))[5..].Trim()}"));
            return;
        }

        if (!Examples.Contains(example))
        {
            throw new InputException($"there is no example {Text.Quote(example)}. {Text.Suggest(example, Examples)}");
        }

        folder ??= example;
        var files = Resources.Keys.Where(name => name.StartsWith(example + "/", StringComparison.Ordinal)).ToDictionary(name => name[(example.Length + 1)..], Read);
        if (files.Keys.Select(name => Path.Combine(folder, name)).FirstOrDefault(Path.Exists) is { } taken)
        {
            throw new InputException("this file exists, and would be overwritten. Name another folder.", taken);
        }

        // The first line lets editors complete and check the keys.
        files["scenario.yaml"] = $"# yaml-language-server: $schema={Schema}\n{files["scenario.yaml"]}";
        files[Schema] = Read(Schema);
        using var output = new Output.OutputFolder(folder);
        output.Writing(() =>
        {
            files.ToList().ForEach(file => File.WriteAllText(output.Stage(file.Key), file.Value));
            output.Commit(tidy: false);
        });
        terminal.Print($"Wrote {Path.Combine(folder, "scenario.yaml")}. Run it with: chm run {Path.Combine(folder, "scenario.yaml")}");
    }

    private static string Read(string name)
    {
        using var reader = new StreamReader(typeof(NewCommand).Assembly.GetManifestResourceStream(Resources[name])!);
        return reader.ReadToEnd();
    }
}
