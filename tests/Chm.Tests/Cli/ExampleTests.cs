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
            foreach (var (key, cell) in expected)
            {
                var actual = point![key] ?? point["parameters"]![key];
                Close.Relative(Number(cell), actual.Number(), 1e-6);
            }
        }

        var rows = Csv(File.ReadAllText(folder["out/trajectories.csv"])).ToDictionary(Place);
        Assert.Equal(4 * 25 * 101, rows.Count);
        foreach (var expected in Reference("paper-cstr-trajectories.csv"))
        {
            var actual = rows[Place(expected)];
            Assert.All(["x1", "x2", "u"], name => Close.Absolute(Number(expected[name]), Number(actual[name]), 1e-6));
        }

        Assert.InRange(Controller("hybrid-stiff")["gap"]!["x1"].Number(), 0, 0.0012);
        Assert.Contains("Gap to truth", table);
        AssertFigures("phase-portrait", "time-series", "rates", "lambda-path", "weights");
    }

    [Fact]
    public void ThePapersStaticStudiesAreReproduced()
    {
        folder.Run("run", Repository.Scenario("paper-vle")).Succeeded();
        var models = folder.Summary["models"]!;
        var expected = Reference("paper-vle-path.csv");
        Assert.Equal(36, expected.Length);
        foreach (var row in expected)
        {
            var path = models[row["model"]]!["path"]!.AsArray();
            var point = path.Single(point => point!["lambda"].Number() == Number(row["lambda"]))!;
            Close.Relative(Number(row["train_rmse"]), point["train_rmse"].Number(), 1e-5);
            Close.Relative(Number(row["validation_rmse"]), point["validation_rmse"].Number(), 1e-5);
        }

        AssertFigures("margules-curves", "wilson-25-lambda-path", "wilson-100-weights");
    }

    [Fact]
    public void TheEthanolTolueneAzeotropeIsFound()
    {
        folder.Run("run", Repository.Scenario("ethanol-toluene")).Succeeded();
        var model = folder.Summary["models"]!["hybrid"]!;
        var truth = model["true_azeotropes"]![0]!;
        var found = Assert.Single(model["azeotropes"]!.AsArray())!;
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
            Assert.Equal(200, Controller(name)["runs"].Number());
            Assert.Equal(1, Controller(name)["settled_fraction"].Number());
            Assert.InRange(Controller(name)["cost"].Number() / Controller("truth")["cost"].Number(), 0.5, 1.05);
        });
        Assert.Equal(0, Controller("no-control")["settled_fraction"].Number());
        Assert.InRange(folder.Summary["models"]!["hybrid"]!["field_error"]!["region"].Number(), 0, 0.064);
        AssertFigures("spread", "costs", "free-run-training-1");
    }

    [Fact]
    public void HybridMpcControlsTheVanDeVusseReactor() => AssertTracksAndRejects(
        "van-de-vusse",
        [new("CB", Value: 1, Scale: 0.3), new("T", Value: 112, Scale: 9)],
        [new("F", 5, 100), new("Q", -8500, 0)]);

    [Fact]
    public void HybridMpcControlsTheQuadrupleTank() => AssertTracksAndRejects(
        "quadruple-tank",
        [new("h1", Value: 14, Scale: 7), new("h2", Value: 13.5, Scale: 7)],
        [new("v1", 1, 6), new("v2", 1, 6)]);

    [Fact]
    public void HybridMpcControlsTheHeater() =>
        AssertTracksAndRejects("heater", [new("T1", Value: 62, Scale: 30)], [new("Q", 0, 100)]);

    private static Dictionary<string, string>[] Reference(string name) =>
        Csv(File.ReadAllText(Repository.Test("Reference/" + name)));

    private static (string Controller, string Run, string Time) Place(Dictionary<string, string> row) =>
        (row["controller"], row["run"], row["t"]);

    private JsonNode Controller(string name) => folder.Summary["controllers"]![name]!;

    /// <summary>The example's MPC ends on its setpoints after a disturbance, at about the true model's cost.</summary>
    private void AssertTracksAndRejects(string example, Target[] targets, Bound[] bounds)
    {
        folder.Run("run", Repository.Scenario(example), "--no-plots").Succeeded();
        var rows = folder.RowsOf("hybrid");
        foreach (var target in targets)
        {
            Close.Absolute(target.Value, Number(rows[^1][target.State]), 0.01 * target.Scale);
        }

        foreach (var bound in bounds)
        {
            Assert.All(Column(rows, bound.Input), input => Assert.InRange(input, bound.Low, bound.High));
        }

        Assert.InRange(Controller("hybrid")["cost"].Number() / Controller("truth")["cost"].Number(), 0.5, 1.05);
        Assert.True(File.Exists(folder["out/data/train.csv"]));
        Assert.False(File.Exists(folder["out/report.html"]));
    }

    private void AssertFigures(params string[] names)
    {
        string html = File.ReadAllText(folder["out/report.html"]);
        foreach (string name in names)
        {
            byte[] figure = File.ReadAllBytes(folder[$"out/figures/{name}.png"]);
            Assert.Contains(Convert.ToBase64String(figure), html);
        }

        Assert.DoesNotMatch("<script|<link|src=\"(?!data:)", html);
    }

    private sealed record Target(string State, double Value, double Scale);

    private sealed record Bound(string Input, double Low, double High);
}
