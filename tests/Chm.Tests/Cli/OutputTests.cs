using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using Chm.Cli.Commands;
using Chm.Cli.Scenarios;
using Json.Schema;
using static Chm.Tests.Support.Workspace;

namespace Chm.Tests.Cli;

public sealed class OutputTests : IDisposable
{
    private static readonly string SchemaText = File.ReadAllText(Repository.Scenario("", "scenario.schema.json"));

    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void TheSameSeedGivesTheSameBytesOnAnyThreadsAndUnderAnyLocale()
    {
        string scenario = Small.Write(folder, ("[{x: 0.5}]", "{count: 40}\n  noise: {x: 0.01}"), ("{samples: 40}", "{log: {duration: 30}}"));
        folder.Run("run", scenario, "--threads", "4").Succeeded();
        var first = Small.Snapshot(folder);
        Directory.Delete(folder.Out, recursive: true);
        CultureInfo.CurrentCulture = new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = ",", NegativeSign = "−" } };
        folder.Run("run", scenario, "--threads", "1").Succeeded();
        Assert.Equal(first, Small.Snapshot(folder));
        folder.Execute("dotnet", Command("run", scenario), ("DOTNET_PROCESSOR_COUNT", "1"), ("LC_ALL", "de_DE.UTF-8")).Succeeded();
        Assert.Equal(first, Small.Snapshot(folder));
    }

    [Fact]
    public void UsersNamesStayText()
    {
        string table = folder.Run("run", Small.Write(folder, ("seed: 3", "name: <script>alert(1)</script>"), ("truth:", "\"=1+1,[red]<b>\\e[2J\":"), ("y: {range: [-1, 1]}", "y: {range: [-1, 1], unit: \"<img src=x>\"}"))).Succeeded().Output;
        Assert.Contains("=1+1,[red]<b> [2J", table);
        Assert.DoesNotContain('\e', table);
        Assert.DoesNotMatch("<script>|<b>|<img src=x", File.ReadAllText(folder["out/report.html"]));
        Assert.StartsWith("\"'=1+1,[red]<b> [2J\",0,0,", File.ReadAllLines(folder["out/trajectories.csv"])[1]);
    }

    [Fact]
    public void NoNameLeadsAFileOutOfTheFolderOrOntoAnother()
    {
        folder.Write("a.csv", "x,@y\n0,0\n1,1.1\n2,1.9\n3,3.2\n");
        folder.Run("fit", folder.Write("s.yaml", "{kind: static, data: {train: a.csv}, models: {../../up: &m {output: '@y', equation: x}, /tmp/a: *m, A: *m, a: *m, con: *m}}")).Succeeded();
        Assert.Equal(["A.json", "_._.__up.json", "_con.json", "_tmp_a.json", "a-2.json"], Directory.GetFiles(folder["out/models"]).Select(Path.GetFileName).Order(StringComparer.Ordinal));
        Assert.Equal(3, Directory.GetFileSystemEntries(folder[""]).Length);
        Assert.StartsWith("x,'@y,'@y_stderr\n", Workspace.Chm("predict", folder["out/models/A.json"], folder["a.csv"]).Output);
    }

    [Fact]
    public void ALaterRunRemovesOnlyItsOwnStalePictures()
    {
        folder.Run("run", Small.Write(folder)).Succeeded();
        folder.Write("out/figures/mine.png", "mine");
        folder.Run("fit", Small.Write(folder), "--no-plots").Succeeded();
        Assert.Equal([folder["out/figures/mine.png"]], Directory.GetFiles(folder["out/figures"]).Select(file => file.Replace('\\', '/')));
        Assert.True(!File.Exists(folder["out/report.html"]) && File.Exists(folder["out/trajectories.csv"]));
        Assert.Contains("earlier-trajectories", folder.Warnings);
    }

    [Fact]
    public void ASavedModelControlsLikeTheFreshFitWithinTheScenariosBounds()
    {
        folder.Run("run", Small.Write(folder), "--no-plots").Succeeded();
        string fresh = File.ReadAllText(folder["out/trajectories.csv"]);
        File.Copy(folder["out/models/hybrid.json"], folder["saved.json"]);
        folder.Run("run", Small.Write(folder, ("horizon: 5", "horizon: 5, model: saved.json")), "--no-plots").Succeeded();
        Assert.Equal(fresh, File.ReadAllText(folder["out/trajectories.csv"]));
        folder.Run("run", Small.Write(folder, ("horizon: 5", "horizon: 5, model: saved.json"), ("u: {range: [-1, 1]}", "u: {range: [-0.001, 1], nominal: 0}")), "--no-plots").Succeeded();
        Close.Absolute(-0.001, Csv(File.ReadAllText(folder["out/trajectories.csv"])).Where(row => row["controller"] == "hybrid").Min(row => Number(row["u"])), 1e-12);
    }

    [Fact]
    public void PredictWarnsOutsideTheDataAndQuantitiesAreAveraged()
    {
        folder.Write("a.csv", "x;Out [m]\n0;0\n1;2\n2;4\n3;6\n");
        folder.Run("fit", folder.Write("s.yaml", "{kind: static, data: {train: a.csv, columns: {y: Out}}, models: {m: {output: y, equation: k*x, parameters: {k: {}}, quantities: {half: k/2}}}}"), "--no-plots").Succeeded();
        var outcome = Workspace.Chm("predict", folder["out/models/m.json"], folder.Write("b.csv", "X\n1.5\n10\n")).Succeeded();
        Close.Absolute([3, 20, 1], [.. Csv(outcome.Output).Select(row => Number(row["y"])), folder.Summary["models"]!["m"]!["quantities"]!["half"]!["mean"].Number()], 1e-8);
        Assert.Contains("b.csv:3: this row lay outside", outcome.Errors);
    }

    [Fact]
    public void PredictSolvesBubblePointsAtEitherTemperatureOrPressure()
    {
        string model = Repository.Test("Fixtures/format-1/vle-model.json");
        var atPressure = Csv(Workspace.Chm("predict", model, folder.Write("p.csv", "x,P\n0.3,80\n")).Succeeded().Output)[0];
        var atTemperature = Csv(Workspace.Chm("predict", model, folder.Write("t.csv", $"x,T\n0.3,{atPressure["T"]}\n")).Succeeded().Output)[0];
        Assert.Equal(["x", "y", "T", "P", "gamma1", "gamma2"], atPressure.Keys);
        Close.Absolute([.. atPressure.Values.Select(Number)], [.. atTemperature.Values.Select(Number)], 1e-8);
        Workspace.Chm("predict", model, folder.Write("c.csv", "x,T\n0.3,78\n")).Refused("c.csv:2:", "°C");
        Workspace.Chm("predict", model, folder.Write("c.csv", "x,T\n30,350\n")).Refused("c.csv:2:", "percent");
    }

    [Fact]
    public void EveryExampleIsListedWrittenValidAndNeverOverwritten()
    {
        var schema = JsonSchema.FromText(SchemaText);
        string[] shipped = [.. Directory.GetDirectories(Repository.Scenario("", "")).Select(path => Path.GetFileName(path)).Order(StringComparer.Ordinal)];
        Assert.Equal(shipped, BuiltInScenarios.Names);
        foreach (string example in shipped)
        {
            Assert.Contains(example, Workspace.Chm("new").Output);
            Workspace.Chm("new", example, folder[example]).Succeeded();
            Workspace.Chm("check", folder[$"{example}/scenario.yaml"]).Succeeded();
            Workspace.Chm("new", example, folder[example]).Refused("would be overwritten");
            var json = ToJson(YamlReader.Read(folder[$"{example}/scenario.yaml"]))!;
            Assert.True(schema.Evaluate(JsonSerializer.SerializeToElement(json)).IsValid, example);
            json["data"]!["trian"] = "a.csv";
            Assert.False(schema.Evaluate(JsonSerializer.SerializeToElement(json)).IsValid, example);
        }

        static JsonNode? ToJson(YamlValue value) => value switch
        {
            { Entries: { } entries } => new JsonObject(entries.Select(entry => KeyValuePair.Create(entry.Key, ToJson(entry.Value.Value)))),
            { Items: { } items } => new JsonArray([.. items.Select(ToJson)]),
            _ => double.TryParse(value.Text, CultureInfo.InvariantCulture, out double number) ? number : bool.TryParse(value.Text, out bool flag) ? flag : value.Text,
        };
    }

    [Fact]
    public void TheSchemaAndTheManualHaveExactlyTheReadersKeys()
    {
        var defined = JsonNode.Parse(SchemaText)!["$defs"]!.AsObject().Where(entry => entry.Value!["properties"] is not null)
            .ToDictionary(entry => entry.Key.ToUpperInvariant(), entry => entry.Value!["properties"]!.AsObject().Select(key => key.Key).Order().ToList());
        var read = typeof(Keys).GetFields(BindingFlags.Public | BindingFlags.Static).ToDictionary(field => field.Name.ToUpperInvariant(), field => (field.GetValue(null) as string[] ?? ((string)field.GetValue(null)!).Split(' ')).Order().ToList());
        Assert.Equal(read, defined);
        string manual = File.ReadAllText(Path.Combine(Repository.Root, "docs", "scenarios.md"));
        Assert.All(read.Values.SelectMany(keys => keys), key => Assert.Matches($@"[`{{ .]{key}[`:,}}]", manual));
    }

    [Fact]
    public void EveryHelpHasAnExample() => Assert.All("run fit predict check new control plant".Split(' '), verb =>
    {
        Assert.Contains($"Example: chm {verb} ", Workspace.Chm(verb, "--help").Succeeded().Output);
        Assert.Contains($"  {verb} ", Workspace.Chm("--help").Succeeded().Output);
    });
}
