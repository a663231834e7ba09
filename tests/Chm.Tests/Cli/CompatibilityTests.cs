using static Chm.Tests.Support.Workspace;

namespace Chm.Tests.Cli;

/// <summary>
/// Files saved in format 1. Every later release must open them with the same predictions, so they are never
/// regenerated.
/// </summary>
public sealed class CompatibilityTests
{
    [Theory]
    [InlineData("dynamic", "dynamic-predictions.csv")]
    [InlineData("dynamic", "dynamic-predictions-bilinear.csv", "--bilinear")]
    [InlineData("static", "static-predictions.csv")]
    [InlineData("vle", "vle-predictions.csv")]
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
    public void ASavedScenarioStillRuns(string kind)
    {
        using var folder = new Workspace();
        folder.Run("run", Fixture($"{kind}.yaml")).Succeeded();
        Assert.InRange(folder.Summary["models"]!["hybrid"]!["train_rmse"].Number(), 0, 0.1);
    }

    [Fact]
    public void AModelFromANewerFormatIsRefusedByName()
    {
        using var folder = new Workspace();
        string saved = File.ReadAllText(Fixture("static-model.json"));
        string newer = folder.Write("newer.json", saved.Replace("\"format\": 1", "\"format\": 3"));
        Workspace.Chm("predict", newer, Fixture("static.csv")).Refused("newer.json", "format 3", "Upgrade Chm");
    }

    internal static string Fixture(string name) => Repository.Test("Fixtures/format-1/" + name);
}
