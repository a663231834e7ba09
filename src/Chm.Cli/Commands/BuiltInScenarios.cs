using System.Reflection;

namespace Chm.Cli.Commands;

/// <summary>The repository's scenarios folder, which is embedded in the tool: one folder to an example.</summary>
internal static class BuiltInScenarios
{
    public const string ScenarioFile = "scenario.yaml";
    public const string SchemaFile = "scenario.schema.json";

    private const string ResourcePrefix = "scenarios/";
    private const string TitleKey = "name:";

    private static readonly Assembly Tool = typeof(BuiltInScenarios).Assembly;

    private static readonly SortedDictionary<string, string> ResourceByPath =
        new(Tool.GetManifestResourceNames().ToDictionary(PathOf), StringComparer.Ordinal);

    public static string[] Names =>
    [
        .. ResourceByPath.Keys
            .Where(path => path.EndsWith("/" + ScenarioFile, StringComparison.Ordinal))
            .Select(path => path.Split('/')[0]),
    ];

    public static string Schema => Read(SchemaFile);

    public static string Title(string example)
    {
        string[] lines = Read($"{example}/{ScenarioFile}").Split('\n');
        string titleLine = lines.First(line => line.StartsWith(TitleKey, StringComparison.Ordinal));
        return titleLine[TitleKey.Length..].Trim();
    }

    /// <summary>The text of each of an example's files, by its path within the example's folder.</summary>
    public static Dictionary<string, string> Files(string example)
    {
        string folder = example + "/";
        return ResourceByPath.Keys
            .Where(path => path.StartsWith(folder, StringComparison.Ordinal))
            .ToDictionary(path => path[folder.Length..], Read);
    }

    // Resource names keep the slashes of the system that built them.
    private static string PathOf(string resource) => resource.Replace('\\', '/')[ResourcePrefix.Length..];

    private static string Read(string path)
    {
        using var reader = new StreamReader(Tool.GetManifestResourceStream(ResourceByPath[path])!);
        return reader.ReadToEnd();
    }
}
