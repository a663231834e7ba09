using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using Chm.Cli.Commands;
using Chm.Cli.Scenarios;
using Json.Schema;

namespace Chm.Tests.Cli;

/// <summary>What guides a user: the help, the built-in scenarios, the schema and the manual's keys.</summary>
public sealed class HelpTests
{
    private static readonly string SchemaText = File.ReadAllText(Repository.Scenario("", "scenario.schema.json"));

    [Fact]
    public void EveryHelpHasAnExample()
    {
        Assert.All(["run", "fit", "predict", "check", "new", "experiment", "control", "plant"], verb =>
        {
            Assert.Contains($"Example: chm {verb} ", Workspace.Chm(verb, "--help").Succeeded().Output);
            Assert.Contains($"  {verb} ", Workspace.Chm("--help").Succeeded().Output);
        });
    }

    [Fact]
    public void EveryExampleIsListedWrittenValidAndNeverOverwritten()
    {
        using var folder = new Workspace();
        var schema = JsonSchema.FromText(SchemaText);
        var shipped = Directory.GetDirectories(Repository.Scenario("", "")).Select(path => Path.GetFileName(path));
        Assert.Equal(shipped.Order(StringComparer.Ordinal), BuiltInScenarios.Names);
        foreach (string example in BuiltInScenarios.Names)
        {
            string scenario = folder[$"{example}/scenario.yaml"];
            Assert.Contains(example, Workspace.Chm("new").Output);
            Workspace.Chm("new", example, folder[example]).Succeeded();
            Workspace.Chm("check", scenario).Succeeded();
            Workspace.Chm("new", example, folder[example]).Refused("would be overwritten");

            var json = ToJson(YamlReader.Read(scenario))!;
            Assert.True(schema.Evaluate(JsonSerializer.SerializeToElement(json)).IsValid, example);
            json["data"]!["trian"] = "a.csv";
            Assert.False(schema.Evaluate(JsonSerializer.SerializeToElement(json)).IsValid, example);
        }
    }

    [Fact]
    public void TheSchemaHasExactlyTheReadersKeys()
    {
        var defined = new Dictionary<string, string[]>();
        foreach (var (map, definition) in JsonNode.Parse(SchemaText)!["$defs"]!.AsObject())
        {
            if (definition!["properties"] is JsonObject properties)
            {
                defined[map.ToUpperInvariant()] = [.. properties.Select(property => property.Key).Order()];
            }
        }

        Assert.Equal(ReadersKeys(), defined);
    }

    [Fact]
    public void TheManualHasAllTheReadersKeys()
    {
        string manual = File.ReadAllText(Path.Combine(Repository.Root, "docs", "scenarios.md"));

        var keys = ReadersKeys().Values.SelectMany(list => list);

        Assert.All(keys, key => Assert.Matches($@"[`{{ .]{key}[`:,}}]", manual));
    }

    /// <summary>The sorted keys of each map, by its name in capitals.</summary>
    private static Dictionary<string, string[]> ReadersKeys()
    {
        var maps = new Dictionary<string, string[]>();
        foreach (var field in typeof(Keys).GetFields(BindingFlags.Public | BindingFlags.Static))
        {
            var keys = (string[])field.GetValue(null)!;
            maps[field.Name.ToUpperInvariant()] = [.. keys.Order()];
        }

        return maps;
    }

    private static JsonNode? ToJson(YamlValue value) => value switch
    {
        { Entries: { } entries } => Chm.Core.Json.Map(entries, entry => ToJson(entry.Value)),
        { Items: { } items } => Chm.Core.Json.Array(items, ToJson),
        _ when double.TryParse(value.Text, CultureInfo.InvariantCulture, out double number) => number,
        _ when bool.TryParse(value.Text, out bool flag) => flag,
        _ => value.Text,
    };
}
