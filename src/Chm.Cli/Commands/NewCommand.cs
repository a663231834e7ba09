using Chm.Cli.Output;

namespace Chm.Cli.Commands;

/// <summary><c>chm new</c>: writes one of the scenarios that are built into the tool, or lists them.</summary>
internal static class NewCommand
{
    // As the first line of a scenario, this lets editors complete and check the keys.
    private const string SchemaComment = $"# yaml-language-server: $schema={BuiltInScenarios.SchemaFile}\n";

    public static void Run(string? example, string? folder, Terminal terminal)
    {
        if (example is null)
        {
            List(terminal);
            return;
        }

        RequireKnown(example);
        folder ??= example;
        var files = BuiltInScenarios.Files(example);
        RequireAbsent(files.Keys, folder);

        files[BuiltInScenarios.ScenarioFile] = SchemaComment + files[BuiltInScenarios.ScenarioFile];
        files[BuiltInScenarios.SchemaFile] = BuiltInScenarios.Schema;
        Write(files, folder);

        string scenario = Path.Combine(folder, BuiltInScenarios.ScenarioFile);
        terminal.Print($"Wrote {scenario}. Run it with: chm run {scenario}");
    }

    private static void List(Terminal terminal)
    {
        foreach (string example in BuiltInScenarios.Names)
        {
            terminal.Print($"{example,-18}{BuiltInScenarios.Title(example)}");
        }
    }

    private static void RequireKnown(string example)
    {
        string[] known = BuiltInScenarios.Names;
        if (!known.Contains(example))
        {
            throw new InputException($"there is no example {Text.Quote(example)}. {Text.Suggest(example, known)}");
        }
    }

    private static void RequireAbsent(IEnumerable<string> names, string folder)
    {
        foreach (string name in names)
        {
            string path = Path.Combine(folder, name);
            if (Path.Exists(path))
            {
                throw new InputException("this file exists, and would be overwritten. Name another folder.", path);
            }
        }
    }

    private static void Write(Dictionary<string, string> files, string folder)
    {
        using var output = new OutputFolder(folder);
        output.Writing(() =>
        {
            foreach (var (name, text) in files)
            {
                File.WriteAllText(output.Stage(name), text);
            }

            output.Commit(obsolete: []);
        });
    }
}
