using System.Diagnostics;
using static Chm.Tests.Support.Workspace;

namespace Chm.Tests.Cli;

/// <summary><c>chm control</c> in a process of its own, against a PLC on loopback that misbehaves.</summary>
public sealed class DeviceFaultTests : IDisposable
{
    // Registers, in hundredths: the temperature, the heater, the fan beside it, and the heartbeat.
    private const int T = 0, Q = 2, F = 3, Heartbeat = 9;
    private const int SafeQ = 500, SafeF = 100;

    private const string Constant = "{type: constant, inputs: {Q: 60, F: 7}}";
    private const string Pi = "{type: pid, loops: {state: T, input: Q, kp: 1, ki: 5}}";

    /// <summary>Runs a command on a terminal of its own, and closes that terminal once a file appears.</summary>
    private const string CloseTerminal = """
        import os, pty, sys, time
        child, terminal = pty.fork()
        if child == 0:
            os.execvp(sys.argv[1], sys.argv[1:])
        while not os.path.exists("close"):
            time.sleep(0.02)
        os.close(terminal)
        sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
        """;

    private readonly Workspace folder = new();
    private readonly MockPlc plc = new();

    public DeviceFaultTests()
    {
        plc.Registers[T] = 4000;
        plc.Registers[Q] = 2000;
    }

    private Dictionary<string, string>[] Rows => folder.RowsOf("c");

    public void Dispose()
    {
        folder.Dispose();
        plc.Dispose();
    }

    [SkippableTheory]
    [InlineData("TERM HUP TERM")]
    [InlineData("QUIT QUIT INT")]
    [InlineData("TSTP")]
    public void SignalsLeaveTheFallbackAndTheResults(string signals)
    {
        var process = StartControlling();

        Send(process, string.Join("; ", signals.Split(' ').Select(signal => $"kill -{signal} $1")));

        AssertStoppedSafely(process);
    }

    [SkippableFact]
    public void AClosedTerminalLeavesTheFallbackAndTheResults()
    {
        string[] command = ["-c", CloseTerminal, "dotnet", .. Arguments(Constant, duration: 1e4)];
        var process = folder.Start(Repository.Program("python3"), command);
        Eventually(() => plc.WritesTo(Q).Length > 3, "control begins");

        folder.Write("close", "");

        AssertStoppedSafely(process);
    }

    [SkippableFact]
    public void OnlyASecondCtrlCEndsARunThatHangs()
    {
        var process = StartControlling();
        using var hanging = new ManualResetEventSlim();
        plc.Scan = () =>
        {
            hanging.Set();
            process.WaitForExit();
        };
        Eventually(() => hanging.IsSet, "the PLC hangs");

        Send(process, "kill -INT $1; kill -TERM $1; sleep 1; kill -INT $1");

        Eventually(() => process.HasExited, "the run ends");
        Assert.Equal(128 + 2, process.ExitCode);
        Assert.Contains("may NOT be written", process.StandardError.ReadToEnd());
    }

    [Fact]
    public void ControlStartsFromTheClampedReadBackAndSmallMovesAddUp()
    {
        plc.Registers[Q] = 8001;
        plc.Registers[T] = 7000;
        string mpc = "{type: mpc, model: plant, rate_limits: {Q: 0.2}}";

        Control(mpc, duration: 0.4).Succeeded();

        // The limit is 0.4 counts in a step, so none would ever show if they were rounded one by one.
        int[] written = plc.WritesTo(Q)[..^1];
        Assert.Equal(written.Select((_, step) => (int)Math.Round(8000 - (0.4 * (step + 1)))), written);
        Close.Absolute([.. written.Select(count => count / 100.0)], Column(Rows, "Q"), 1e-9);
    }

    [Fact]
    public void ARefusedRegisterDoesNotKeepTheOthersFromTheirFallback()
    {
        plc.RefusesWrite = address => address == Q && plc.Scans > 2;

        var outcome = Control(Constant, duration: 0.6);

        Assert.Equal((1, SafeF), (outcome.Code, plc.Registers[F]));
        Assert.All(plc.WritesTo(F).SkipWhile(value => value != SafeF), value => Assert.Equal(SafeF, value));
    }

    [Fact]
    public void AWriteOnlyInputDoesNotPulseWhileAnotherIsRefused()
    {
        plc.RefusesWrite = address => address == Q && plc.Scans > 2;

        folder.Execute("dotnet", WithWriteOnly(F, Arguments(Constant, duration: 0.6)));

        Assert.Equal([SafeF], plc.WritesTo(F).SkipWhile(value => value != SafeF).Distinct());
    }

    [Fact]
    public void TheFallbackIsConfirmedThoughASensorIsRefused()
    {
        plc.RefusesRead = address => address == T && plc.Scans > 0;

        var outcome = Control(Constant, duration: 0.3).Succeeded();

        Assert.Contains("stopped; fallback written", outcome.Errors);
        Assert.Equal(SafeQ, plc.Registers[Q]);
    }

    [Fact]
    public void ARefusedHeartbeatIsFoundBeforeAnyInputIsWritten()
    {
        plc.RefusesWrite = address => address == Heartbeat;

        var outcome = Control(Constant, duration: 0.2);

        Assert.Equal(1, outcome.Code);
        Assert.Contains("address 9", outcome.Errors);
        Assert.Empty(plc.WritesTo(Q));
    }

    [Fact]
    public void AHeartbeatThatIsRefusedLaterCausesNoChatter()
    {
        plc.RefusesWrite = address => address == Heartbeat && plc.Scans > 2;

        Control(Constant, duration: 0.6).Succeeded();

        int[] fromFallbackOn = [.. plc.WritesTo(Q).SkipWhile(value => value != SafeQ)];
        Assert.True(fromFallbackOn.Length > 1);
        Assert.All(fromFallbackOn, value => Assert.Equal(SafeQ, value));
    }

    [Fact]
    public void IgnoredWritesAreToldAndAnUnconfirmedFallbackIsAnError()
    {
        plc.IgnoresWrite = address => address == Q;

        var outcome = Control(Constant, duration: 0.6);

        Assert.Equal(1, outcome.Code);
        Assert.DoesNotContain("fallback written", outcome.Errors);
        folder.AssertWarned("write-ignored", "Q", "20");
        Assert.All(Column(Rows, "Q"), input => Assert.Equal(20, input));
    }

    [Fact]
    public void AFrozenSensorStopsTheHeartbeatAndFallsBack()
    {
        Control(Pi, duration: 2.5).Succeeded();

        folder.AssertWarned("frozen-reading", "T");
        var last = Rows[^1];
        Assert.Equal(("", "5"), (last["T"], last["Q"]));
        Assert.Equal(folder.Summary["link"]!["controlled_steps"].Number(), plc.Registers[Heartbeat]);
    }

    [Fact]
    public void ASlowLinkIsWarnedOf()
    {
        plc.Scan = () => Thread.Sleep(70);

        Control(Constant, duration: 0.2).Succeeded();

        folder.AssertWarned("overrun");
    }

    [Fact]
    public void AWrongAddressLeavesThePlantAlone()
    {
        var outcome = Control(Constant, duration: 0.2, address: 300);

        Assert.Equal(1, outcome.Code);
        Assert.Contains("nothing was written", outcome.Errors);
        Assert.Empty((int[])[.. plc.WritesTo(Q), .. plc.WritesTo(F), .. plc.WritesTo(Heartbeat)]);
    }

    [Fact]
    public void ARejectedReadingIsNoDataAndNoFaultOfTheController()
    {
        plc.Scan = () => plc.Registers[T] = plc.Scans == 1 ? 60_000 : 4000;

        Control(Constant, duration: 0.3).Succeeded();

        Assert.Equal(["40", "", "40"], Rows[..3].Select(row => row["T"]));
        folder.AssertWarned("link-fault", "implausible");
        Assert.DoesNotContain("controller-not-converged", folder.Warnings);
    }

    [Fact]
    public void AControllerThatAFaultPutOutOfChargeIsNotBlamedForAnOffset()
    {
        plc.RefusesWrite = address => address == Heartbeat && plc.Scans > 2;

        Control(Pi, duration: 0.6).Succeeded();

        Assert.DoesNotContain("steady-offset", folder.Warnings);
    }

    [Fact]
    public void ADryRunRecordsThePlantsOwnInputs()
    {
        folder.Execute("dotnet", [.. Arguments(Constant, duration: 0.1), "--dry-run"]).Succeeded();

        Assert.All(Column(Rows, "Q"), input => Assert.Equal(20, input));
        Assert.All(Column(Csv(File.ReadAllText(folder["out/proposed.csv"])), "Q"), input => Assert.Equal(60, input));
    }

    [Fact]
    public void ADryRunThatCannotSeeAnInputDoesNotJudgeTheModel()
    {
        string[] arguments = WithWriteOnly(Q, Arguments(Constant, duration: 1));

        folder.Execute("dotnet", [.. arguments, "--dry-run"]).Succeeded();

        Assert.DoesNotContain("model-mismatch", folder.Warnings);
    }

    [Fact]
    public void TheEstimatorRemovesAnOffsetByDefaultAndAWrongModelIsTold()
    {
        // The plant is 15 degrees colder than its model, and the scenario has nothing that would call for an estimator.
        double temperature = 40;
        plc.Scan = () =>
        {
            temperature += 0.1 * (5 + (plc.Registers[Q] / 100.0) - (plc.Registers[F] / 100.0) - temperature);
            plc.Registers[T] = (int)Math.Round(100 * temperature);
        };

        Control("{type: lqr, model: plant}", duration: 3).Succeeded();

        Close.Absolute(50, Column(Rows, "T")[^1], 0.5);
        folder.AssertWarned("model-mismatch", "T");
        Assert.DoesNotContain("link-fault", folder.Warnings);
    }

    private Outcome Control(string controller, double duration, int address = T) =>
        folder.Execute("dotnet", Arguments(controller, duration, address));

    /// <summary>Changes the scenario that the arguments name, and returns them.</summary>
    private string[] WithWriteOnly(int address, string[] arguments)
    {
        string scenario = File.ReadAllText(folder["heater.yaml"]);
        folder.Write("heater.yaml", scenario.Replace($"address: {address},", $"address: {address}, write_only: true,"));
        return arguments;
    }

    /// <summary>The signals are given their default actions, which the test's own parents may have changed.</summary>
    private Process StartControlling()
    {
        Repository.Require(OperatingSystem.IsLinux(), "The signals are sent with GNU tools.");
        var process = folder.Start("env", ["--default-signal", "dotnet", .. Arguments(Constant, duration: 1e4)]);
        Eventually(() => plc.WritesTo(Q).Length > 3, "control begins");
        return process;
    }

    private void Send(Process child, string script) =>
        folder.Execute(Repository.Program("bash"), ["-c", script, "bash", $"{child.Id}"]).Succeeded();

    private void AssertStoppedSafely(Process process)
    {
        Eventually(() => process.HasExited, "the run ends");
        Assert.Equal((0, SafeQ, SafeF), (process.ExitCode, plc.Registers[Q], plc.Registers[F]));
        Assert.Contains("stopped-early", folder.Warnings);
    }

    private string[] Arguments(string controller, double duration, int address = T)
    {
        string scenario = folder.Write("heater.yaml", $$"""
            kind: dynamic
            states: {T: {range: [20, 80]} }
            inputs: {Q: {range: [0, 80], nominal: 35}, F: {range: [0, 10]} }
            plant: {equations: {T: 5*(20 + Q - F - T)} }
            controllers: {c: {{controller}} }
            simulation: {duration: {{Text.Exact(duration)}}, step: 0.02}
            link:
              host: 127.0.0.1
              port: {{plc.Port}}
              timeout: 60
              heartbeat: {{Heartbeat}}
              registers:
                T: {address: {{address}}, type: uint16, scale: 0.01}
                Q: {address: {{Q}}, type: uint16, scale: 0.01}
                F: {address: {{F}}, type: uint16, scale: 0.01}
              fallback: {Q: 5, F: 1}
            """);
        return Command("control", scenario, "--controller", "c", "--no-plots", "--out", folder.Out);
    }
}
