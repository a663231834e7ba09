using Chm.Sim.Links;

namespace Chm.Tests.Cli.Warnings;

/// <summary>
/// Each test puts one fault into the small scenario, whose plant is ẋ = −x + y + c, ẏ = −y/2 − x²/5 + u.
/// </summary>
public sealed class LoopWarningTests : IDisposable
{
    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void WithoutAFaultThereIsNoWarning()
    {
        // On exact data the fit chooses so small a λ that it warns of the residual.
        Run(("model:\n", "model:\n  lambda: 10\n"));

        Assert.Empty(folder.Warnings);
    }

    [Fact]
    public void ASetpointThatNeedsMoreInputThanThereIs()
    {
        // At rest with x = 0.9, y is 0.9 too and u is 0.612.
        Run(("u: {range: [-1, 1]}", "u: {range: [-0.1, 0.1]}"), InSimulation("setpoint: {x: 0.9}"));

        folder.AssertWarned("setpoint-unreachable", "the plant cannot rest at the setpoint");
        folder.AssertWarned("setpoint-unreachable", "'hybrid'", "its model cannot reach");
    }

    [Fact]
    public void ANominalPointAtWhichThePlantMoves()
    {
        // At the origin ẋ = c, whatever the input.
        Run(("{c: 0}", "{c: 0.5}"));

        folder.AssertWarned("nominal-not-steady", "From t = 0");
    }

    [Fact]
    public void AnEventAfterTheEnd()
    {
        Run(InSimulation("events: [{at: 1, setpoint: {x: 0.1}}, {at: 3, setpoint: {x: 0.2}}]"));

        folder.AssertWarned("event-after-end", "1 of the events", "t = 2");
    }

    [Fact]
    public void AStartTooFarBeyondALimitToReturnInOneStep()
    {
        Run(("horizon: 5", "horizon: 5, limits: {x: [-1, 0.1]}"));

        folder.AssertWarned("limit-violated", "'hybrid'", "limit x");
    }

    [Fact]
    public void TooFewIterationsForAPlanWithSeveralActiveBounds()
    {
        // From far away, a cheap input is at its bound for many steps of the plan.
        const string CheapInput = "horizon: 20, weights: {u: 0.001}";
        var farStart = ("{x: 0.5}", "{x: 0.9, y: 0.9}");
        Run(farStart, ("horizon: 5", CheapInput));
        Assert.DoesNotContain("controller-not-converged", folder.Warnings);

        Run(farStart, ("horizon: 5", CheapInput + ", max_iterations: 1"));
        folder.AssertWarned("controller-not-converged", "'hybrid'");
    }

    [Fact]
    public void AnUnstablePlantThatTheInputCannotHold()
    {
        // From x = 0.5, it would take y = −10 to stop x.
        Run(("x: -x + y + c", "x: 20*x + y + c"));

        folder.AssertWarned("run-diverged", "'truth'", "1 of 1 runs");
    }

    [Fact]
    public void ContinuousFeedbackForAControllerThatPlans()
    {
        Run(InSimulation("feedback: continuous"));

        folder.AssertWarned("sampled-feedback", "every step: hybrid.");
    }

    [Fact]
    public void ALoopWithNoPlantButTheModel()
    {
        Run();
        File.Copy(folder["out/data/train.csv"], folder["rates.csv"]);

        Run(
            ("plant:\n  constants: {c: 0}\n  equations: {x: -x + y + c, y: -0.5*y - 0.2*x^2 + u}\n", ""),
            ("  truth: {type: lin-sontag, model: plant}\n", ""),
            ("{samples: 40}", "rates.csv"));

        folder.AssertWarned("simulated-on-model");
    }

    [Fact]
    public void ADeviceWhoseSensorReadsWhatCannotBe()
    {
        var registers = Map(("x", new Register(0)), ("u", new Register(2)));
        using var device = new ModbusServer(Unit("x: -x + u"), new ModbusLink("127.0.0.1", registers) { Port = 0 });
        device.Controller.Start(step: 0.1);
        device.Controller.Input(state: [50], previous: 0);
        string scenario = folder.Write("device.yaml", $$"""
            kind: dynamic
            states: {x: {range: [-1, 1]} }
            inputs: {u: {range: [-1, 1]} }
            plant: {equations: {x: -x + u} }
            controllers: {lqr: {type: lqr, model: plant} }
            simulation: {duration: 0.3, step: 0.1}
            link:
              host: 127.0.0.1
              port: {{device.Endpoint.Port}}
              timeout: 30
              registers: {x: {address: 0, plausible: [-2, 2]}, u: {address: 2} }
              fallback: {u: 0}
            """);

        var outcome = folder.Run("control", scenario, "--controller", "lqr", "--no-plots");

        Assert.True(outcome.Code == 1, outcome.Errors);
        Assert.Contains("never under control", outcome.Errors);
        folder.AssertWarned("link-fault");
    }

    private static (string, string) InSimulation(string entry) => ("simulation:\n", $"simulation:\n  {entry}\n");

    private void Run(params (string Old, string New)[] changes) =>
        folder.Run("run", Small.Write(folder, changes), "--no-plots").Succeeded();
}
