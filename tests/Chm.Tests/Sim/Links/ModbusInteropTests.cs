using System.Diagnostics;
using Chm.Core.Numerics;
using Chm.Sim.Links;
using static Chm.Tests.Support.Workspace;

namespace Chm.Tests.Sim.Links;

/// <summary>The client against pymodbus, and the server against mbpoll, on loopback.</summary>
public sealed class ModbusInteropTests : IDisposable
{
    private const string Python = "/usr/bin/python3";

    private readonly Workspace folder = new();
    private readonly int port = ServedPlant.FreePort();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    public void EveryTypeAndFunctionWorksAgainstPymodbus()
    {
        // 0x3FC00000 is 1.5f, and 65,286 is −250.
        Serve(0x3FC0, 0, 0, 0x3FC0, 65_286);
        var system = Unit("a: u; b: v; c: 0; e: 0", "u v");
        var registers = Map(
            ("a", new Register(0)),
            ("b", new Register(2) { LowWordFirst = true }),
            ("c", new Register(4, RegisterType.Int16) { Scale = 0.01 }),
            ("e", new Register(4, RegisterType.Uint16) { Scale = 0.1, Offset = -1, IsInputRegister = true }),
            ("u", new Register(10)),
            ("v", new Register(20, RegisterType.Int16) { Scale = 0.001 }));
        var link = new ModbusLink("127.0.0.1", registers)
        {
            Port = port,
            Heartbeat = 30,
            Timeout = TimeSpan.FromSeconds(20),
        };
        using var device = new ModbusDevice(system, link);
        double[] states = new double[4];
        device.Read(states, new double[2]);
        device.Write([0.25, 0.1234], isFallback: false);
        device.Write([0.25, 0.1234], isFallback: false);
        device.Write([0.25, 0.1234], isFallback: true);
        Close.Absolute([1.5, 1.5, -2.5, -0.3], states, 1e-12);
        Assert.Equal([0.25, 123, 2], [Poll(10, "4:float"), Poll(20, "4"), Poll(30, "4")]);

        using var beyond = new ModbusClient(link);
        var error = Assert.ThrowsAny<IOException>(
            () => beyond.Read(inputRegisters: false, address: 500, new ushort[1]));
        Assert.Contains("exception 2", error.Message);
    }

    [SkippableFact]
    public async Task ControlSurvivesAServerThatIsKilledAndRestarted()
    {
        // The reading is 0.5f, so the law gives −0.25.
        var server = Serve(0x3F00, 0);
        using var stop = new CancellationTokenSource();
        var control = StartChm(
            ["control", Scenario(), "--controller", "p", "--out", folder.Out, "--no-plots"],
            stop.Token);
        Eventually(() => Poll(2, "4:float") == -0.25, "the input is written");
        server.Kill();
        Eventually(
            () => Csv(folder.ReadShared("out/trajectories.partial.csv")).Count(row => row["x"].Length == 0) > 5,
            "the fault outlasts the hold");
        Serve(0x7FC0, 0);
        Eventually(() => Poll(2, "4:float") == 0.75, "the fallback is written while the reading is NaN");
        Poll(0, "4:float", "0.25");
        Eventually(() => Poll(2, "4:float") == -0.125, "control resumes");
        await stop.CancelAsync();
        string log = (await control).Succeeded().Errors;
        Assert.Equal(0.75, Poll(2, "4:float"));
        Assert.Matches(
            "(?s)controlling.*holding the inputs.*falling back.*NaN.*controlling.*stopped; fallback written",
            log);
    }

    [SkippableFact]
    public void ADryRunWritesNothingAndAMissingFallbackOrDeviceIsAnError()
    {
        string[] flags = ["--controller", "p", "--no-plots"];
        folder.Run("control", Scenario(fallback: ""), flags).Refused("fallback");
        var unreachable = folder.Run("control", Scenario(duration: 0.2), flags);
        Assert.Equal(1, unreachable.Code);
        Assert.Contains("nothing was written", unreachable.Errors);
        Serve(0x3F00, 0);
        folder.Run("control", Scenario(duration: 0.2), [.. flags, "--dry-run"]).Succeeded();
        Assert.Equal([0, 0], [Poll(2, "4:float"), Poll(9, "4")]);
        Assert.All(Csv(File.ReadAllText(folder["out/proposed.csv"])), row => Assert.Equal("-0.25", row["u"]));
    }

    [SkippableFact]
    public async Task TheServedPlantObeysMbpollAndThenTheController()
    {
        string mbpoll = Repository.Program("mbpoll");
        using var stop = new CancellationTokenSource();
        string scenario = Scenario(duration: 20);
        var plant = StartChm(["plant", scenario, "--speed", "10"], stop.Token);
        Eventually(IsListening, "the plant listens");
        Poll(2, "4:float", "7");
        Eventually(() => Math.Abs(Poll(0, "3:float") - 1) < 1e-3, "the plant settles under the clipped input");
        Poll(9, "4", "42");
        Assert.Equal(42, Poll(9, "4"));
        var writeToAState = folder.Execute(mbpoll, ["-0", "-1", "-p", $"{port}", "-r", "0", "127.0.0.1", "5"]);
        Assert.Contains("Illegal data address", writeToAState.Errors);
        var readOfACoil = folder.Execute(mbpoll, ["-0", "-1", "-p", $"{port}", "-t", "0", "127.0.0.1"]);
        Assert.Contains("Illegal function", readOfACoil.Errors);

        folder.Run("control", scenario, "--controller", "p", "--speed", "10").Succeeded();
        Close.Absolute(0, Number(Csv(File.ReadAllText(folder["out/trajectories.csv"]))[^1]["x"]), 0.05);
        await stop.CancelAsync();
        Assert.Contains($"127.0.0.1:{port}", (await plant).Succeeded().Errors);
    }

    [Fact]
    public async Task AFreshFitDrivesTheServedHeaterToItsSetpoint()
    {
        using var stop = new CancellationTokenSource();
        string heater = File.ReadAllText(Repository.Scenario("heater"))
            .Replace("port: 5020", $"port: {port}\n  timeout: 10")
            .Replace("at: 700", "at: 0");
        string scenario = folder.Write("heater.yaml", heater);
        var plant = StartChm(["plant", scenario, "--speed", "200"], stop.Token);
        Eventually(IsListening, "the plant listens");
        folder.Run("control", scenario, "--controller", "hybrid", "--speed", "200").Succeeded();
        await stop.CancelAsync();
        (await plant).Succeeded();
        var settled = Csv(File.ReadAllText(folder["out/trajectories.csv"])).Where(row => Number(row["t"]) > 600);
        Close.Absolute(62, Statistics.Median(settled.Select(row => Number(row["T1"]))), 1);
    }

    private static Task<Outcome> StartChm(string[] arguments, CancellationToken stop) =>
        Task.Factory.StartNew(() => Workspace.Chm(arguments, stop), TaskCreationOptions.LongRunning);

    private string Scenario(double duration = 1000, string fallback = "fallback: {u: 0.75}") =>
        folder.Write("link.yaml", $$"""
        kind: dynamic
        states: {x: {range: [-1, 1]} }
        inputs: {u: {range: [-1, 1]} }
        plant: {equations: {x: u - x} }
        controllers: {p: {type: pid, loops: {state: x, input: u, kp: 0.5} } }
        simulation: {duration: {{Text.Exact(duration)}}, step: 0.05}
        link:
          type: modbus-tcp
          host: 127.0.0.1
          port: {{port}}
          timeout: 10
          heartbeat: 9
          registers: {x: {address: 0, type: float32}, u: {address: 2, type: float32} }
          {{fallback}}
        """);

    private bool IsListening() => ServedPlant.IsListening(port);

    private Process Serve(params int[] words)
    {
        Repository.Program("mbpoll");
        bool hasPymodbus = File.Exists(Python) && folder.Execute(Python, ["-c", "import pymodbus.server"]).Code == 0;
        Repository.Require(hasPymodbus, "python3-pymodbus is not installed.");
        string script = Repository.Test("Sim/Links/server.py");
        var server = folder.Start(Python, [script, $"{port}", .. words.Select(word => $"{word}")]);
        Eventually(IsListening, "pymodbus listens");
        return server;
    }

    // Reads one value with mbpoll, or writes one.
    private double Poll(int address, string type, params string[] value)
    {
        string[] options = ["-0", "-1", "-B", "-o", "10", "-p", $"{port}", "-r", $"{address}", "-t", type];
        var outcome = folder.Execute(Repository.Program("mbpoll"), [.. options, "127.0.0.1", .. value]).Succeeded();
        if (value.Length > 0)
        {
            return double.NaN;
        }

        // The output ends with "[address]: value".
        return Number(outcome.Output.Split("]:")[^1]);
    }
}
