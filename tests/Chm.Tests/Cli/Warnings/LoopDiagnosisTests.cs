namespace Chm.Tests.Cli.Warnings;

/// <summary>Each way for a loop to go wrong is laid to its own cause.</summary>
public sealed class LoopDiagnosisTests : IDisposable
{
    private const string Lag = """
        kind: dynamic
        states: {x: {range: [-2, 2]}}
        inputs: {u: {range: [-5, 5]}}
        plant: {constants: {K: 1, L: 1}, equations: {x: "(K*delay(u, L) - x)/3"}}

        """;

    // On the lag, ki/kp cancels the pole and leaves 0.4·K·exp(−L·s)/s, which is unstable once 0.4·K·L > π/2.
    private const string Pi = "controllers: {c: {type: pid, loops: {state: x, input: u, kp: 1.2, ki: 0.4}}}\n";

    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ASwingIsNotLaidToTheBoundsThatItTouches()
    {
        Run(Lag + """
            controllers: {c: {type: lqr, model: plant, weights: {x: 10}}}
            simulation: {duration: 90, step: 0.2, setpoint: {x: 0.5}, events: [{at: 30, constants: {L: 2.5, K: 9}}]}
            """);

        Assert.Equal(["not-settling"], folder.Warnings);
    }

    [Fact]
    public void NoiseNeitherHidesAnOffsetNorMakesOne()
    {
        // Under kp = 1 alone, x rests at half its target.
        Run(Lag + """
            controllers:
              p: {type: pid, loops: {state: x, input: u, kp: 1}}
              pi: {type: pid, loops: {state: x, input: u, kp: 1.2, ki: 0.4}}
            simulation: {duration: 200, step: 0.2, setpoint: {x: 1}, noise: {x: 0.1}}
            """);

        folder.AssertWarned("steady-offset", "'p'", "'ki'");
        Assert.Single(folder.Warnings);
    }

    [Theory]
    [InlineData("kp: -0.5, ki: -0.4", "sign of the gains")]
    [InlineData("kp: 1, ki: 0.00001", "too weakly")]
    public void AnOffsetGetsTheRemedyThatFits(string gains, string remedy)
    {
        Run(Lag + Pi.Replace("kp: 1.2, ki: 0.4", gains) + "simulation: {duration: 90, step: 0.2, setpoint: {x: 1}}");

        folder.AssertWarned("steady-offset", remedy);
    }

    [Theory]
    [InlineData("events: [{at: 5, constants: {K: 4}}]", "K = 4")]
    [InlineData("events: [{at: 5, constants: {L: 4}}]", "L = 4")]
    [InlineData("constants: {K: [4, 5]}, repeats: 3", "K = 4.")]
    public void MarginsCoverTheConstantsThatTheRunsHave(string change, string culprit)
    {
        Run(Lag + Pi + $"simulation: {{duration: 10, step: 0.2, setpoint: {{x: 0.5}}, {change}}}");

        folder.AssertWarned("unstable-loop", culprit);
        Assert.Null(folder.Summary["controllers"]!["c"]!["loops"]![0]!["phase_margin"]);
    }

    [Fact]
    public void ALimitHoldsBehindADeadTimeThatIsLongerThanTheHorizon()
    {
        Run("""
            kind: dynamic
            states: {T: {range: [20, 120], nominal: 80}, W: {range: [20, 120], nominal: 80}, z: {range: [-1, 1]}}
            inputs: {Q: {range: [0, 100]}, v: {range: [-1, 1]}}
            plant: {equations: {W: "(20 + 1.2*delay(Q, 50) - W)/10", T: (W - T)/60, z: (v - z)/10}}
            controllers: {c: {type: mpc, model: plant, horizon: 5, weights: {T: 100, W: 0}, limits: {W: [null, 100]}}}
            simulation: {duration: 150, step: 5, setpoint: {T: 95}}
            """);

        Close.Absolute(100, Workspace.Column(folder.RowsOf("c"), "W").Max(), 0.05);
    }

    [Fact]
    public void ASingularPairingIsNotCalledStable()
    {
        Run("""
            kind: dynamic
            states: {a: {range: [-2, 2]}, b: {range: [-2, 2]}}
            inputs: {u: {range: [-1, 1]}, v: {range: [-1, 1]}}
            plant: {equations: {a: (u + v - a)/3, b: (2*u + 2*v - b)/5}}
            controllers:
              c: {type: pid, loops: [{state: a, input: u, kp: 1, ki: 0.3}, {state: b, input: v, kp: 1, ki: 0.2}]}
            simulation: {duration: 5, step: 0.5}
            """);

        folder.AssertWarned("poor-pairing", "singular");
        Assert.Contains("unstable-loop", folder.Warnings);
    }

    [Fact]
    public void ALoopThatStartsInADeadZoneIsTunedWhereItsInputActs()
    {
        Run("""
            kind: dynamic
            states: {x: {range: [-2, 2]}}
            inputs: {u: {range: [-1, 1]}}
            plant: {equations: {x: "(3*(max(u - 0.2, 0) + min(u + 0.2, 0)) - x)/5"}}
            controllers: {c: {type: pid, model: plant, loops: {state: x, input: u}}}
            simulation: {duration: 60, step: 0.5, events: [{at: 5, setpoint: {x: 1}}]}
            """);

        Close.Absolute(1, Workspace.Column(folder.RowsOf("c"), "x")[^1], 1e-3);
    }

    [Fact]
    public void APointWhereTheInputHasNoUsableSlopeIsNamed()
    {
        Run("""
            kind: dynamic
            states: {x: {range: [0, 2], nominal: 0}}
            inputs: {u: {range: [0, 1], nominal: 0}}
            plant: {equations: {x: sqrt(u) - x}}
            controllers: {c: {type: pid, loops: {state: x, input: u, kp: 1, ki: 1}}}
            simulation: {duration: 1, step: 0.5}
            """);

        folder.AssertWarned("margins-unknown", "x = 0");
    }

    [Fact]
    public void ALoopWhoseSlopeOverflowsIsNotPassedInSilence()
    {
        Run(Lag.Replace("K*delay(u, L) - x", "1e308*u*K*L - x").Replace("[-5, 5]", "[-500, 500]") + Pi
            + "simulation: {duration: 1, step: 0.5}");

        folder.AssertWarned("margins-unknown", "x = 0");
    }

    private void Run(string scenario) =>
        folder.Run("run", folder.Write("scenario.yaml", scenario), "--no-plots").Succeeded();
}
