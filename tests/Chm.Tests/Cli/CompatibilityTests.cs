using Chm.Identification.Koopman;
using static Chm.Tests.Support.Workspace;

namespace Chm.Tests.Cli;

/// <summary>
/// Files saved in each format. Every later release must open them with the same predictions, so they are never
/// regenerated. Of format 2, "delayed" has a kernel residual, and "sensed" a polynomial and a bilinear closure.
/// </summary>
public sealed class CompatibilityTests
{
    [Theory]
    [InlineData("dynamic", "dynamic-predictions.csv")]
    [InlineData("dynamic", "dynamic-predictions-bilinear.csv", "--bilinear")]
    [InlineData("static", "static-predictions.csv")]
    [InlineData("vle", "vle-predictions.csv")]
    [InlineData("delayed", "delayed-predictions.csv", "--warmup", "12", "--bands")]
    [InlineData("sensed", "sensed-predictions.csv", "--start", "x=1,y=0.5")]
    [InlineData("sensed", "sensed-predictions-bilinear.csv", "--start", "x=1,y=0.5", "--bilinear")]
    public void ASavedModelPredictsAsItDid(string kind, string predictions, params string[] flags)
    {
        var outcome = Workspace.Chm(["predict", Fixture($"{kind}-model.json"), Fixture($"{kind}.csv"), .. flags]);

        var expected = Csv(File.ReadAllText(Fixture(predictions)));
        var actual = Csv(outcome.Succeeded().Output);
        Assert.All(expected[0].Keys, name => Close.Relative(Column(expected, name), Column(actual, name), 1e-7));
    }

    [Theory]
    [InlineData("dynamic")]
    [InlineData("static")]
    [InlineData("vle")]
    [InlineData("delayed")]
    [InlineData("sensed")]
    public void ASavedScenarioStillRuns(string kind)
    {
        using var folder = new Workspace();
        folder.Run("run", Fixture($"{kind}.yaml")).Succeeded();
        Assert.InRange(folder.Summary["models"]!["hybrid"]!["train_rmse"].Number(), 0, 0.1);
    }

    [Theory]
    [InlineData("delayed", "--bands")]
    [InlineData("sensed", "--bands")]
    [InlineData("sensed", "--bilinear")]
    public void AModelThatIsSavedAgainPredictsExactlyAlike(string kind, string flag)
    {
        using var folder = new Workspace();
        string original = Fixture($"{kind}-model.json");

        HybridModel.Load(original).Save(folder["again.json"]);

        Assert.Equal(Predict(original), Predict(folder["again.json"]));

        string Predict(string model) =>
            Workspace.Chm("predict", model, Fixture($"{kind}.csv"), flag).Succeeded().Output;
    }

    [Fact]
    public void AModelFromANewerFormatIsRefusedByName()
    {
        using var folder = new Workspace();
        string saved = File.ReadAllText(Fixture("static-model.json"));
        string newer = folder.Write("newer.json", saved.Replace("\"format\": 1", "\"format\": 3"));
        Workspace.Chm("predict", newer, Fixture("static.csv")).Refused("newer.json", "format 3", "Upgrade Chm");
    }

    /// <summary>The file of this name, in the folder of whichever format has it.</summary>
    internal static string Fixture(string name) =>
        Directory.GetDirectories(Repository.Test("Fixtures"), "format-*")
            .Select(format => Path.Combine(format, name))
            .Single(File.Exists);
}
