using static Chm.Tests.Support.Workspace;

namespace Chm.Tests.Cli;

/// <summary>The results folder, and what can be done with the models in it.</summary>
public sealed class OutputTests : IDisposable
{
    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void TheSameSeedGivesTheSameBytesOnAnyThreadsAndUnderAnyLocale()
    {
        string scenario = Small.Write(
            folder,
            ("[{x: 0.5}]", "{count: 40}\n  noise: {x: 0.01}"),
            ("{samples: 40}", "{log: {duration: 30}}"));
        folder.Run("run", scenario, "--threads", "4").Succeeded();
        var first = Small.Snapshot(folder);
        Directory.Delete(folder.Out, recursive: true);

        CultureInfo.CurrentCulture = new CultureInfo("")
        {
            NumberFormat = { NumberDecimalSeparator = ",", NegativeSign = "−" },
        };
        folder.Run("run", scenario, "--threads", "1").Succeeded();
        Assert.Equal(first, Small.Snapshot(folder));

        (string, string)[] oneCoreInGerman = [("DOTNET_PROCESSOR_COUNT", "1"), ("LC_ALL", "de_DE.UTF-8")];
        folder.Execute("dotnet", Command("run", scenario), oneCoreInGerman).Succeeded();
        Assert.Equal(first, Small.Snapshot(folder));
    }

    [Fact]
    public void UsersNamesStayText()
    {
        string scenario = Small.Write(
            folder,
            ("seed: 3", "name: <script>alert(1)</script>"),
            ("truth:", "\"=1+1,[red]<b>\\e[2J\":"),
            ("y: {range: [-1, 1]}", "y: {range: [-1, 1], unit: \"<img src=x>\"}"));

        string table = folder.Run("run", scenario).Succeeded().Output;

        Assert.Contains("=1+1,[red]<b> [2J", table);
        Assert.DoesNotContain('\e', table);
        Assert.DoesNotMatch("<script>|<b>|<img src=x", File.ReadAllText(folder["out/report.html"]));
        Assert.StartsWith("\"'=1+1,[red]<b> [2J\",0,0,", File.ReadAllLines(folder["out/trajectories.csv"])[1]);
    }

    [Fact]
    public void NoNameLeadsAFileOutOfTheFolderOrOntoAnother()
    {
        string table = folder.Write("a.csv", "x,@y\n0,0\n1,1.1\n2,1.9\n3,3.2\n");
        string scenario = folder.Write("s.yaml", """
            kind: static
            data: {train: a.csv}
            models: {../../up: &m {output: '@y', equation: x}, /tmp/a: *m, A: *m, a: *m, con: *m}
            """);

        folder.Run("fit", scenario).Succeeded();

        var saved = Directory.GetFiles(folder["out/models"]).Select(Path.GetFileName).Order(StringComparer.Ordinal);
        Assert.Equal(["A.json", "_._.__up.json", "_con.json", "_tmp_a.json", "a-2.json"], saved);
        Assert.Equal(3, Directory.GetFileSystemEntries(folder[""]).Length);
        Assert.StartsWith("x,'@y,'@y_stderr\n", Workspace.Chm("predict", folder["out/models/A.json"], table).Output);
    }

    [Fact]
    public void ALaterRunRemovesOnlyItsOwnStalePictures()
    {
        folder.Run("run", Small.Write(folder)).Succeeded();
        folder.Write("out/figures/mine.png", "mine");

        folder.Run("fit", Small.Write(folder), "--no-plots").Succeeded();

        Assert.Equal(["mine.png"], Directory.GetFiles(folder["out/figures"]).Select(Path.GetFileName));
        Assert.False(File.Exists(folder["out/report.html"]));
        Assert.True(File.Exists(folder["out/trajectories.csv"]));
        Assert.Contains("earlier-trajectories", folder.Warnings);
    }

    [Fact]
    public void ASavedModelControlsLikeTheFreshFitWithinTheScenariosBounds()
    {
        folder.Run("run", Small.Write(folder), "--no-plots").Succeeded();
        string fresh = File.ReadAllText(folder["out/trajectories.csv"]);
        File.Copy(folder["out/models/hybrid.json"], folder["saved.json"]);

        var savedModel = ("horizon: 5", "horizon: 5, model: saved.json");
        folder.Run("run", Small.Write(folder, savedModel), "--no-plots").Succeeded();
        Assert.Equal(fresh, File.ReadAllText(folder["out/trajectories.csv"]));

        var tighterBound = ("u: {range: [-1, 1]}", "u: {range: [-0.001, 1], nominal: 0}");
        folder.Run("run", Small.Write(folder, savedModel, tighterBound), "--no-plots").Succeeded();
        Close.Absolute(-0.001, Column(folder.RowsOf("hybrid"), "u").Min(), 1e-12);
    }

    [Fact]
    public void PredictWarnsOutsideTheDataAndQuantitiesAreAveraged()
    {
        folder.Write("a.csv", "x;Out [m]\n0;0\n1;2\n2;4\n3;6\n");
        string scenario = folder.Write("s.yaml", """
            kind: static
            data: {train: a.csv, columns: {y: Out}}
            models: {m: {output: y, equation: k*x, parameters: {k: {}}, quantities: {half: k/2}}}
            """);
        folder.Run("fit", scenario, "--no-plots").Succeeded();
        Close.Absolute(1, folder.Summary["models"]!["m"]!["quantities"]!["half"]!["mean"].Number(), 1e-8);

        var outcome = Workspace.Chm("predict", folder["out/models/m.json"], folder.Write("b.csv", "X\n1.5\n10\n"));

        Close.Absolute([3, 20], Column(Csv(outcome.Succeeded().Output), "y"), 1e-8);
        Assert.Contains("b.csv:3: this row lay outside", outcome.Errors);
    }

    [Fact]
    public void PredictSolvesBubblePointsAtEitherTemperatureOrPressure()
    {
        var atPressure = Csv(PredictVle("x,P\n0.3,80\n").Succeeded().Output)[0];
        var atTemperature = Csv(PredictVle($"x,T\n0.3,{atPressure["T"]}\n").Succeeded().Output)[0];

        Assert.Equal(["x", "y", "T", "P", "gamma1", "gamma2"], atPressure.Keys);
        Close.Absolute([.. atPressure.Values.Select(Number)], [.. atTemperature.Values.Select(Number)], 1e-8);
        PredictVle("x,T\n0.3,78\n").Refused("liquids.csv:2:", "°C");
        PredictVle("x,T\n30,350\n").Refused("liquids.csv:2:", "percent");
    }

    private Outcome PredictVle(string table) =>
        Workspace.Chm("predict", CompatibilityTests.Fixture("vle-model.json"), folder.Write("liquids.csv", table));
}
