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

    public static string Write(Workspace folder, params (string Old, string New)[] changes) => folder.Write("scenario.yaml", changes.Aggregate(Scenario, (text, change) =>
    {
        Assert.Contains(change.Old, text);
        return text.Replace(change.Old, change.New);
    }));

    /// <summary>The contents of every file under the results folder.</summary>
    public static SortedDictionary<string, string> Snapshot(Workspace folder) => new(
        Directory.EnumerateFiles(folder.Out, "*", SearchOption.AllDirectories).ToDictionary(file => Path.GetRelativePath(folder.Out, file), file => Convert.ToBase64String(File.ReadAllBytes(file))),
        StringComparer.Ordinal);
}
