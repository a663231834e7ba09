using System.Text.Json.Nodes;
using static Chm.Tests.Support.Workspace;

namespace Chm.Tests.Cli;

/// <summary>The shipped scenarios, against independent results and the targets that the manual states.</summary>
public sealed class ExampleTests : IDisposable
{
    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ThePapersReactorIsReproducedAndReported()
    {
        string table = folder.Run("run", Repository.Scenario("paper-cstr")).Succeeded().Output;
        var path = folder.Summary["models"]!["hybrid"]!["path"]!.AsArray();
        Assert.Equal(9, path.Count);
        foreach (var (point, expected) in path.Zip(Reference("paper-cstr-path.csv")))
        {
            Assert.All(expected, cell => Close.Relative(Number(cell.Value), (point![cell.Key] ?? point["parameters"]![cell.Key]).Number(), 1e-6));
        }

        var rows = Csv(File.ReadAllText(folder["out/trajectories.csv"])).ToDictionary(row => (row["controller"], row["run"], row["t"]));
        Assert.Equal(4 * 25 * 101, rows.Count);
        Assert.All(Reference("paper-cstr-trajectories.csv"), expected =>
            Assert.All(["x1", "x2", "u"], name => Close.Absolute(Number(expected[name]), Number(rows[(expected["controller"], expected["run"], expected["t"])][name]), 1e-6)));
        Assert.InRange(Controller("hybrid-stiff")["gap"]!["x1"].Number(), 0, 0.0012);
        Assert.Contains("Gap to truth", table);
        AssertFigures("phase-portrait", "time-series", "rates", "lambda-path", "weights");
    }

    [Fact]
    public void ThePapersStaticStudiesAreReproduced()
    {
        folder.Run("run", Repository.Scenario("paper-vle")).Succeeded();
        var (models, expected) = (folder.Summary["models"]!, Reference("paper-vle-path.csv"));
        Assert.Equal(36, expected.Length);
        Assert.All(expected, row => Assert.All(["train_rmse", "validation_rmse"], key =>
            Close.Relative(Number(row[key]), models[row["model"]]!["path"]!.AsArray().Single(point => point!["lambda"].Number() == Number(row["lambda"]))![key].Number(), 1e-5)));
        AssertFigures("margules-curves", "wilson-25-lambda-path", "wilson-100-weights");
    }

    [Fact]
    public void TheEthanolTolueneAzeotropeIsFound()
    {
        folder.Run("run", Repository.Scenario("ethanol-toluene")).Succeeded();
        JsonNode model = folder.Summary["models"]!["hybrid"]!, truth = model["true_azeotropes"]![0]!, found = Assert.Single(model["azeotropes"]!.AsArray())!;
        Close.Absolute(0.79607, truth["x"].Number(), 5e-6);
        Close.Absolute(76.797, truth["T"].Number() - 273.15, 5e-4);
        Close.Absolute(0.79607, found["x"].Number(), 0.002);
        Close.Absolute(76.797, found["T"].Number() - 273.15, 0.05);
        AssertFigures("hybrid-phases-1", "hybrid-residuals");
    }

    [Fact]
    public void TheUnstableReactorIsHeldAsWellAsWithTheTrueModel()
    {
        folder.Run("run", Repository.Scenario("exothermic-cstr")).Succeeded();
        Assert.All(["hybrid", "hybrid-mpc"], name =>
        {
            Assert.Equal((200, 1), (Controller(name)["runs"].Number(), Controller(name)["settled_fraction"].Number()));
            Assert.InRange(Controller(name)["cost"].Number() / Controller("truth")["cost"].Number(), 0.5, 1.05);
        });
        Assert.Equal(0, Controller("no-control")["settled_fraction"].Number());
        AssertFigures("spread", "costs", "free-run-training-1");
    }

    [Theory]
    [InlineData("van-de-vusse", "CB 1 0.3;T 112 9", "F 5 100;Q -8500 0")]
    [InlineData("quadruple-tank", "h1 14 7;h2 13.5 7", "v1 1 6;v2 1 6")]
    [InlineData("heater", "T1 62 30", "Q 0 100")]
    public void HybridMpcTracksASetpointAndRejectsADisturbance(string example, string targets, string bounds)
    {
        folder.Run("run", Repository.Scenario(example), "--no-plots").Succeeded();
        var rows = Csv(File.ReadAllText(folder["out/trajectories.csv"])).Where(row => row["controller"] == "hybrid").ToList();
        Assert.All(Triples(targets), target => Close.Absolute(target.First, Number(rows[^1][target.Name]), 0.01 * target.Second));
        Assert.All(Triples(bounds), bound => Assert.All(rows, row => Assert.InRange(Number(row[bound.Name]), bound.First, bound.Second)));
        Assert.InRange(Controller("hybrid")["cost"].Number() / Controller("truth")["cost"].Number(), 0.5, 1.05);
        Assert.True(File.Exists(folder["out/data/train.csv"]) && !File.Exists(folder["out/report.html"]));

        static IEnumerable<(string Name, double First, double Second)> Triples(string text) => text.Split(';').Select(part => part.Split(' ')).Select(p => (p[0], Number(p[1]), Number(p[2])));
    }

    [SkippableFact]
    public void AHeaterBoardsLogsPredictAnotherRun()
    {
        string data = Repository.PublicData("tclab"), unseen = Path.Combine(data, "step-2.csv");
        folder.Run("run", folder.Write("tclab.yaml", $$"""
            kind: dynamic
            states: {T1: {range: [20, 70]}, T2: {range: [20, 50]} }
            inputs: {Q1: {range: [0, 100]} }
            model:
              parameters: {gain: {range: [0.001, 0.011]}, tau: {range: [50, 400]}, tau_link: {range: [100, 1500]}, ambient: {range: [20, 26]} }
              equations:
                T1: gain*Q1 - (T1 - ambient)/tau - (T1 - T2)/tau_link
                T2: -(T2 - ambient)/tau + (T1 - T2)/tau_link
            data: {columns: {t: Time}, train: ['{{data}}/step-1.csv', '{{data}}/sine-1.csv'], validate: '{{unseen}}'}
            """)).Succeeded();
        var (predicted, measured) = (Csv(Workspace.Chm("predict", folder["out/models/hybrid.json"], unseen).Succeeded().Output), Csv(File.ReadAllText(unseen)));
        double[] errors = [.. "T1 T2".Split(' ').Select(name => Math.Sqrt(predicted.Zip(measured).Average(pair => Math.Pow(Number(pair.First[name]) - Number(pair.Second[name]), 2))))];
        Assert.InRange(double.Hypot(errors[0], errors[1]) / Math.Sqrt(2), 0, 1.3);
        Close.Absolute(errors, [.. folder.Summary["models"]!["hybrid"]!["free_run_rmse"]!.AsObject().Select(entry => entry.Value.Number())], 1e-9);
        AssertFigures("free-run-validation-1");
    }

    private static Dictionary<string, string>[] Reference(string name) => Csv(File.ReadAllText(Repository.Test("Reference/" + name)));

    private JsonNode Controller(string name) => folder.Summary["controllers"]![name]!;

    private void AssertFigures(params string[] names)
    {
        string html = File.ReadAllText(folder["out/report.html"]);
        Assert.All(names, name => Assert.Contains(Convert.ToBase64String(File.ReadAllBytes(folder[$"out/figures/{name}.png"])), html));
        Assert.DoesNotMatch("<script|<link|src=\"(?!data:)", html);
    }
}
