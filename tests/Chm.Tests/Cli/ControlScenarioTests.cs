using static Chm.Tests.Support.Workspace;

namespace Chm.Tests.Cli;

/// <summary>Shipped plants with outputs, dead times and non-affine inputs, and cases with known answers.</summary>
public sealed class ControlScenarioTests : IDisposable
{
    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("dead-time-heater", "Ts", 45, 0.1)]
    [InlineData("valve-tank", "h", 2, 0.001)]
    [InlineData("wood-berry", "top", 0.75, 0.03)]
    [InlineData("pendulum", "angle", 0, 0.001)]
    public void TheHybridControlsAsWellAsTheTruthAndNoControllerLeavesAnOffset(
        string example, string signal, double target, double tolerance)
    {
        folder.Run("run", Repository.Scenario(example), "--no-plots").Succeeded();
        var controllers = folder.Summary["controllers"]!;
        Assert.InRange(controllers["hybrid"]!["cost"].Number() / controllers["truth"]!["cost"].Number(), 0.5, 1.1);
        Assert.DoesNotContain("steady-offset", folder.Warnings);
        Assert.All(controllers.AsObject(), controller =>
        {
            double[] values = Column(folder.RowsOf(controller.Key), signal);
            Close.Absolute(target, values.TakeLast(values.Length / 10).Average(), tolerance);
        });
    }

    [Fact]
    public void NeutralityIsHeldBeforeAndAfterTheLoad()
    {
        folder.Run("run", Repository.Scenario("ph"), "--no-plots").Succeeded();
        var rows = folder.RowsOf("truth").Concat(folder.RowsOf("hybrid"));
        var settled = rows.Where(row => Number(row["t"]) is (>= 800 and <= 1200) or >= 2000);
        Assert.All(Column(settled, "pH"), pH => Close.Absolute(7, pH, 0.1));
    }

    [Fact]
    public void APlantThatCannotRestIsHeldBackAtOnce()
    {
        // The level rises by at least 1.3 − 1 for 3.8 units of time.
        RunCase("no-steady-state");
        var rows = folder.RowsOf("mpc");
        Close.Absolute(1, Number(rows[0]["u"]), 1e-3);
        Close.Absolute(0.3 + (0.3 * 3.8), Column(rows, "h").Max(), 1e-3);
    }

    [Fact]
    public void LinSontagIsStableOnAPlantThatIsFasterThanItsStep()
    {
        RunCase("sampled-sontag");
        Assert.All(Column(folder.RowsOf("ls").Skip(10), "x"), x => Close.Absolute(0, x, 1e-6));
    }

    [Fact]
    public void ATargetThatWasBlockedReturnsToItsSetpoint()
    {
        RunCase("stuck-target");
        Assert.All(["off", "on"], name => Close.Absolute([0, 0.9], Last(name, "x", "u"), 1e-3));
    }

    [Fact]
    public void TargetsThatConflictGiveWayByTheirWeights()
    {
        RunCase("target-weights");
        Assert.All(["mpc", "lqr"], name => Close.Absolute([0, 0.8], Last(name, "x", "y"), 1e-3));
    }

    [Fact]
    public void AnEstimatorThatIsForcedOnKnowsTheNoise()
    {
        string scenario = folder.Write("forced.yaml", """
            kind: dynamic
            states: {x: {range: [-1, 1]}, v: {range: [-1, 1], measured: false} }
            inputs: {u: {range: [-1, 1]} }
            plant: {equations: {x: v, v: u} }
            controllers:
              forced: {type: lqr, model: plant}
              asked: {type: lqr, model: plant, estimator: true}
            simulation: {duration: 2, step: 0.1, noise: {x: 0.05}, estimator: false}
            """);
        folder.Run("run", scenario, "--no-plots").Succeeded();
        Assert.Equal(Column(folder.RowsOf("asked"), "u"), Column(folder.RowsOf("forced"), "u"));
    }

    private void RunCase(string name) =>
        folder.Run("run", Repository.Test($"Cases/{name}/scenario.yaml"), "--no-plots").Succeeded();

    private double[] Last(string controller, params string[] columns)
    {
        var row = folder.RowsOf(controller)[^1];
        return [.. columns.Select(column => Number(row[column]))];
    }
}
