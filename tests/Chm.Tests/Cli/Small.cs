namespace Chm.Tests.Cli;

/// <summary>A scenario that runs in a moment, for tests to change one thing in.</summary>
internal static class Small
{
    public const string Scenario = """
        kind: dynamic
        seed: 3
        states:
          x: {range: [-1, 1]}
          y: {range: [-1, 1]}
        inputs:
          u: {range: [-1, 1]}
        plant:
          constants: {c: 0}
          equations: {x: -x + y + c, y: -0.5*y - 0.2*x^2 + u}
        model:
          parameters: {a: {range: [0, 2]}}
          equations:
            x: -x + y
            y: -a*y + u
        data:
          train: {samples: 40}
        controllers:
          truth: {type: lin-sontag, model: plant}
          hybrid: {type: mpc, horizon: 5}
        simulation:
          duration: 2
          step: 0.1
          starts: [{x: 0.5}]

        """;

    /// <summary>Writes the scenario with some of its text replaced, and returns its path.</summary>
    public static string Write(Workspace folder, params (string Old, string New)[] changes)
    {
        string text = Scenario;
        foreach (var change in changes)
        {
            Assert.Contains(change.Old, text);
            text = text.Replace(change.Old, change.New);
        }

        return folder.Write("scenario.yaml", text);
    }

    /// <summary>The contents of every file under the results folder.</summary>
    public static SortedDictionary<string, string> Snapshot(Workspace folder)
    {
        var contents = new SortedDictionary<string, string>(StringComparer.Ordinal);
        foreach (string file in Directory.EnumerateFiles(folder.Out, "*", SearchOption.AllDirectories))
        {
            contents[Path.GetRelativePath(folder.Out, file)] = Convert.ToBase64String(File.ReadAllBytes(file));
        }

        return contents;
    }
}
