using System.Text.Json.Nodes;

namespace Chm.Tests.Cli.Warnings;

/// <summary>Loops that go wrong quietly, and what the command makes of them.</summary>
public sealed class LoopVerdictTests : IDisposable
{
    // The model has half the plant's gain.
    private const string WrongGain = """
        kind: dynamic
        states: {x: {range: [-1, 1]}}
        inputs: {u: {range: [-1, 1]}}
        plant: {equations: {x: -x + 2*u}}
        model: {equations: {x: -x + u}}
        data: {train: {samples: 50}}
        controllers: {c: {type: mpc, model: physics}, none: {type: constant}}
        simulation: {duration: 30, step: 0.1, setpoint: {x: 0.4}}
        """;

    // With a gain of 1 and a dead time of 0.5, the loop is unstable from kp = 3.8 on, less half a sample's worth.
    private const string NoPlant = """
        kind: dynamic
        states: {x: {range: [-1, 1]}}
        inputs: {u: {range: [-4, 4]}}
        model:
          parameters: {gain: {range: [0.2, 3]}, L: {range: [0, 2]}}
          equations: {x: "gain*delay(u, L) - x"}
          exact: [x]
        data: {train: log.csv}
        controllers:
          gentle: {type: pid, loops: {state: x, input: u, kp: 0.5, ki: 0.5}}
          edgy: {type: pid, loops: {state: x, input: u, kp: 3, ki: 0.5}}
        simulation: {duration: 60, step: 0.05, events: [{at: 1, setpoint: {x: 0.2}}]}
        """;

    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void AnOpeningSetpointIsReachedDespiteAWrongModel()
    {
        Run(WrongGain);

        Close.Absolute(0.4, Workspace.Column(folder.RowsOf("c"), "x")[^1], 1e-3);
        Assert.DoesNotContain("steady-offset", folder.Warnings);
    }

    [Fact]
    public void WithoutTheEstimatorTheOffsetAndItsCureAreNamed()
    {
        Run(WrongGain.Replace("setpoint:", "estimator: false, setpoint:"));

        folder.AssertWarned("steady-offset", "'c'", "x = 0.6", "for 0.4", "estimator: true");
        Assert.Single(folder.Warnings, "steady-offset");
    }

    [Fact]
    public void TargetsThatConflictAreNotLaidToTheController()
    {
        // At rest y = x + d, so under the load one of them must leave zero.
        Run("""
            kind: dynamic
            states: {x: {range: [-1, 1]}, y: {range: [-1, 1]}}
            inputs: {u: {range: [-1, 1]}, d: {range: [-1, 1], manipulated: false}}
            plant: {equations: {x: -x + u, y: -y + u + d}}
            controllers:
              lqr: {type: lqr, model: plant, weights: {x: 1000, y: 0}}
              pi: {type: pid, loops: {state: x, input: u, kp: 1, ki: 1}}
            simulation: {duration: 20, step: 0.1, events: [{at: 1, inputs: {d: 0.8}}]}
            """);

        Assert.Equal(["nominal-not-steady"], folder.Warnings);
    }

    [Fact]
    public void ALoopThatSwingsForGoodIsNamed()
    {
        // The ultimate gain is below 3.8, and the input's bounds turn the instability into a cycle.
        Run("""
            kind: dynamic
            states: {x: {range: [-1, 1]}}
            inputs: {u: {range: [-1, 1]}}
            plant: {equations: {x: "delay(u, 0.5) - x"}}
            controllers:
              calm: {type: pid, loops: {state: x, input: u, kp: 0.5, ki: 0.5}}
              wild: {type: pid, loops: {state: x, input: u, kp: 6, ki: 0.5}}
              none: {type: constant}
            simulation: {duration: 40, step: 0.05, events: [{at: 1, setpoint: {x: 0.2}}]}
            """);

        folder.AssertWarned("not-settling", "'wild'", "1 of 1");
        Assert.Single(folder.Warnings, "not-settling");
    }

    [Fact]
    public void APlantThatPassesALimitUnforeseenIsReported()
    {
        Run("""
            kind: dynamic
            states: {x: {range: [-1, 1]}, y: {range: [-1, 1]}}
            inputs: {u: {range: [-1, 1]}}
            plant: {equations: {x: -x + 2*u, y: -0.2*y + 0.2*x}}
            model: {equations: {x: -x + 1.2*u, y: -0.2*y + 0.2*x}}
            data: {train: {samples: 200}}
            controllers:
              mpc: {type: mpc, model: physics, weights: {y: 100}, limits: {x: [-1, 0.5]}}
              free: {type: constant, inputs: {u: 0.4}}
            simulation: {duration: 30, step: 0.5, setpoint: {y: 0.4}}
            """);

        double peak = Workspace.Column(folder.RowsOf("mpc"), "x").Max();
        folder.AssertWarned("limit-violated", "'mpc'", "x ≤ 0.5", Text.Number(peak));
        Assert.DoesNotContain("free", folder.Summary["warnings"]!.ToJsonString());
    }

    [Fact]
    public void AFailedRunRanksBelowASoundOneAndAnEarlyFailureLast()
    {
        Run("""
            kind: dynamic
            states: {h: {range: [0, 2], nominal: 0.2}}
            inputs: {u: {range: [0, 1], nominal: 0.5}}
            plant: {equations: {h: u - 0.5 + 0.01*ln(h/0.2)}}
            controllers:
              floods: {type: constant, inputs: {u: 1}}
              drains: {type: constant, inputs: {u: 0.45}}
              empties: {type: constant, inputs: {u: 0}}
            simulation: {duration: 50, step: 0.1}
            """);

        Assert.True(Controller("floods")["cost"].Number() < Controller("drains")["cost"].Number());
        Assert.True(Controller("drains")["cost"].Number() < Controller("empties")["cost"].Number());
    }

    [Fact]
    public void DrawsOfTheModelTellAnEdgyLoopFromAGentleOne()
    {
        WriteNoisyStepTest();

        Run(NoPlant);

        Assert.Equal(20, folder.Summary["draws"]!["parameters"]!["L"].Numbers().Distinct().Count());
        Assert.Equal(0, Controller("gentle")["robustness"]!["degraded_draws"].Number());
        Assert.Equal(1, Controller("gentle")["runs"].Number());
        folder.AssertWarned("not-robust", "'edgy'", "L = ");
        folder.AssertWarned("simulated-on-model", "20 draws");
    }

    [Fact]
    public void ARicherPlantIsRecordedWithItsOwnStatesAndThenItsOutputs()
    {
        Run("""
            kind: dynamic
            states: {x: {range: [-1, 1], measured: false}}
            inputs: {u: {range: [-1, 1]}}
            outputs: {y: 2*x}
            plant:
              states: {wall: {range: [-1, 1]}}
              equations: {wall: 5*(u - wall), x: wall - x}
              outputs: {y: 2*x + wall}
            controllers: {pi: {type: pid, loops: {state: y, input: u, kp: 0.3, ki: 0.5}}}
            simulation: {duration: 30, step: 0.1, profile: [{t: 1, y: 0}, {t: 5, y: 0.9}]}
            """);

        var last = folder.RowsOf("pi")[^1];
        Assert.Equal(["controller", "run", "t", "x", "wall", "u", "y"], last.Keys);
        Close.Absolute([0.3, 0.3, 0.3, 0.9], [.. last.Values.Skip(3).Select(Workspace.Number)], 1e-5);
    }

    /// <summary>A unit step at t = 1 into a unit lag with a dead time of 0.5.</summary>
    private void WriteNoisyStepTest()
    {
        var random = new Random(1);
        var rows = Enumerable.Range(0, 60).Select(row =>
        {
            double t = row / 10.0;
            double x = 1 - Math.Exp(-Math.Max(0, t - 1.5)) + (0.12 * random.Normal());
            return $"{Text.Exact(t)},{Text.Exact(x)},{(t < 1 ? 0 : 1)}";
        });
        folder.Write("log.csv", string.Join('\n', rows.Prepend("t,x,u")));
    }

    private JsonNode Controller(string name) => folder.Summary["controllers"]![name]!;

    private void Run(string scenario) =>
        folder.Run("run", folder.Write("scenario.yaml", scenario), "--no-plots").Succeeded();
}
