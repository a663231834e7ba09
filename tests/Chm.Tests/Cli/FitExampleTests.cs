namespace Chm.Tests.Cli;

/// <summary>Fits with every default, against the shipped examples' truth and on public measured records.</summary>
public sealed class FitExampleTests : IDisposable
{
    // What the scenarios under Records have in place of the folder of public data.
    private const string DataFolder = "CHM_PUBLIC_DATA/";

    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void TheChemostatIsFoundFromLabSamples() =>
        AssertFinds("chemostat", Map(("mu_max", 0.5), ("Ks", 1.2), ("yield", 0.5)));

    [Fact]
    public void TheNeutralisationIsFoundThroughItsSteepSensor() =>
        AssertFinds("ph", Map(("volume", 100), ("acid", 0.001)));

    [Fact]
    public void TheTankIsFoundBehindItsValve() => AssertFinds("valve-tank", Map(("Cv", 0.04), ("drain", 0.012)));

    [Fact]
    public void ThePendulumIsFoundUnderFeedbackAndJudgedByRestartedRuns()
    {
        AssertFinds("pendulum", Map(("gravity", 19.62), ("friction", 0.2), ("gain", 2)));

        // An error of the angle grows e-fold in 1/√19.62 s, and a run lasts two such times.
        Close.Relative(2 / Math.Sqrt(19.62), folder.Summary["models"]!["hybrid"]!["restart_after"].Number(), 0.1);
    }

    [Fact]
    public void TheColumnsGainsLagsAndDeadTimesAreFound() => AssertFinds(
        "wood-berry",
        Map(
            ("Ka", 12.8), ("Kb", -18.9), ("Kc", 6.6), ("Kd", -19.4),
            ("Ta", 16.7), ("Tb", 21), ("Tc", 10.9), ("Td", 14.4),
            ("La", 1), ("Lb", 3), ("Lc", 7), ("Ld", 3)));

    [SkippableTheory]
    [InlineData("cascaded-tanks", 50, 0.22)]
    [InlineData("silverbox", 50, 0.35e-3)]
    [InlineData("dryer", 20, 0.125)]
    public void ABenchmarksTestRecordIsPredictedFromItsFirstRows(string record, int warmUp, double mostError)
    {
        FitRecord(record, "--no-plots");

        string test = Repository.PublicData($"benchmarks/{record}-test.csv");
        Assert.InRange(folder.FreeRunError("hybrid", test, ["y"], warmUp), 0, mostError);
    }

    [SkippableTheory]
    [InlineData("tclab", 1.0)]
    [InlineData("tclab-sensors", 0.65)]
    public void AHeaterBoardsLogsPredictAnotherRun(string record, double mostError)
    {
        FitRecord(record);

        string unseen = Repository.PublicData("tclab/step-2.csv");
        Assert.InRange(folder.FreeRunError("hybrid", unseen, ["T1", "T2"]), 0, mostError);
        foreach (var (signal, reported) in folder.Summary["models"]!["hybrid"]!["free_run_rmse"]!.AsObject())
        {
            // A fit's own runs are integrated to 1e-7.
            Close.Absolute(folder.FreeRunError("hybrid", unseen, [signal]), reported.Number(), 1e-6);
        }

        Assert.True(File.Exists(folder["out/figures/free-run-validation-1.png"]));
    }

    private void FitRecord(string record, params string[] flags)
    {
        string data = Repository.PublicData("") + Path.DirectorySeparatorChar;
        string scenario = File.ReadAllText(Repository.Test($"Records/{record}.yaml")).Replace(DataFolder, data);
        folder.Run("fit", folder.Write("scenario.yaml", scenario), flags).Succeeded();
    }

    /// <summary>Each parameter is printed, and is within 3% or three standard errors. Nothing is warned of.</summary>
    private void AssertFinds(string example, Dictionary<string, double> truth)
    {
        var outcome = folder.Run("fit", Repository.Scenario(example), "--no-plots").Succeeded();

        var estimates = folder.Summary["models"]!["physics"]!["estimates"]!.AsObject();
        Assert.Equal(truth.Keys, estimates.Select(estimate => estimate.Key));
        foreach (var (name, value) in truth)
        {
            double tolerance = Math.Max(0.03 * Math.Abs(value), 3 * estimates[name]!["stderr"].Number());
            Close.Absolute(value, estimates[name]!["value"].Number(), tolerance);
            Assert.Contains(name, outcome.Output);
        }

        Assert.Empty(folder.Warnings);
    }
}
