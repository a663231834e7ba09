using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Chm.Tests.Cli;

/// <summary>
/// Generated logs that mislead a plain fit, fitted with every default. Most are of the lag
/// dT/dt = (K·Q − (T − 20))/τ, with K = 0.4 and τ = 20.
/// </summary>
public sealed class FitCaseTests : IDisposable
{
    private readonly Workspace folder = new();

    private JsonNode Models => folder.Summary["models"]!;

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("spike/scenario.yaml", "outliers", "line 335 ")]
    [InlineData("spike/minus127.yaml", "outliers", "line 335 ")]
    [InlineData("frozen-sensor/scenario.yaml", "frozen-reading", "lines 203 to 292")]
    [InlineData("frozen-sensor/filled.yaml", "frozen-reading", "lines 3 to ")]
    public void SpoiledReadingsAreNamedByLineAndLeftOut(string scenario, string code, string lines)
    {
        Fit(scenario).Warned(code, lines, "left out");

        AssertEstimates(Map(("K", 0.4), ("tau", 20)));
        Close.Relative(20, Models["hybrid"]!["parameters"]!["tau"].Number(), 0.02);
        Assert.Equal([code], folder.Warnings);
    }

    [Fact]
    public void LabSamplesAreFittedWhereTheyWereTaken()
    {
        Fit("lab-samples/scenario.yaml");

        AssertEstimates(Map(("k", 0.03), ("tau", 20)));
        Assert.Empty(folder.Warnings);
    }

    [Fact]
    public void ALogAtTwiceTheTimeConstantStillGivesIt()
    {
        Fit("coarse-log/scenario.yaml");

        AssertEstimates(Map(("tau", 1.0)));
        Close.Relative(1, Models["hybrid"]!["parameters"]!["tau"].Number(), 0.02);
    }

    [Fact]
    public void AForgottenDeadTimeIsNamedWithTheTextThatMendsIt()
    {
        var outcome = Fit("undeclared-dead-time/scenario.yaml");
        outcome.Warned("unmodelled-lag", "Q acts after a dead time of about 10 min");
        var advice = Regex.Match(outcome.Errors, @"write (?<call>.+) for Q .+ add the parameter (?<entry>.+\})\.");
        File.Copy(Case("undeclared-dead-time/log.csv"), folder["log.csv"]);
        string mended = File.ReadAllText(Case("undeclared-dead-time/scenario.yaml"))
            .Replace("{T: (K*Q - (T - 20))/tau}", $"\n    T: (K*{advice.Groups["call"]} - (T - 20))/tau")
            .Replace("parameters: {", $"parameters: {{{advice.Groups["entry"]}, ");

        folder.Run("fit", folder.Write("mended.yaml", mended), "--no-plots").Succeeded();

        AssertEstimates(Map(("K", 0.4), ("tau", 20), ("Q_delay", 10)));
        Assert.Empty(folder.Warnings);
    }

    [Fact]
    public void AForgottenSensorLagIsNamedAndCostsNoMoreThanInPlainShooting()
    {
        Fit("undeclared-sensor-lag/scenario.yaml").Warned("unmodelled-lag");

        double error = folder.FreeRunError("hybrid", Case("undeclared-sensor-lag/log.csv"), ["TC1", "TC2"]);
        Assert.InRange(error, 0, 0.85);
    }

    [Fact]
    public void ALogUnderPlainFeedbackIsSaidToIdentifyNothing()
    {
        const string Scenario = "input-follows-state/scenario.yaml";

        Workspace.Chm("check", Case(Scenario)).Warned("input-follows-state", "Q follows T", "cannot identify");
        Fit(Scenario).Warned("input-follows-state", "Q follows T", "cannot identify");

        Assert.DoesNotContain("parameter-at-bound", folder.Warnings);
    }

    [Fact]
    public void ABoundThatOnlyTheHybridReachesIsNoReasonToWidenARange()
    {
        Fit("needless-bound-warning/scenario.yaml");

        Assert.DoesNotContain("parameter-at-bound", folder.Warnings);
    }

    [Fact]
    public void EveryModelsErrorIsThatOfItsFreeRunInTheUsersUnits()
    {
        Fit("incomparable-errors/scenario.yaml");

        foreach (var (model, entry) in Models.AsObject())
        {
            Assert.All(["a", "b"], signal => Close.Relative(
                folder.FreeRunError(model, Case("incomparable-errors/val.csv"), [signal]),
                entry!["held_out"]![signal]!["rmse"].Number(),
                1e-3));
        }
    }

    [Fact]
    public void AFastStateDoesNotHideASlowOnesClosureError()
    {
        Fit("masked-closure/scenario.yaml").Warned("closure-error", "49%");

        Close.Relative(0.49, Models["hybrid"]!["closure_error"].Number(), 0.02);
    }

    private static string Case(string name) => Repository.Test("Cases/" + name);

    private Outcome Fit(string scenario) => folder.Run("fit", Case(scenario), "--no-plots").Succeeded();

    private void AssertEstimates(Dictionary<string, double> truth)
    {
        foreach (var (name, value) in truth)
        {
            Close.Relative(value, Models["physics"]!["estimates"]![name]!["value"].Number(), 0.02);
        }
    }
}
