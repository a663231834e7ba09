using Chm.Sim.Links;
using static Chm.Tests.Support.Workspace;

namespace Chm.Tests.Sim.Links;

/// <summary>Types, byte orders, write functions and write-only registers, against pymodbus on either side.</summary>
public sealed class ModbusDialectTests : IDisposable
{
    private const string Python = "/usr/bin/python3";

    private static readonly string Script = Repository.Test("Sim/Links/dialects.py");

    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    // The four bytes of every value differ.
    [SkippableTheory]
    [InlineData("int32", "ABCD", "6", "-123456789", "-987654321")]
    [InlineData("uint32", "CDAB", "16", "4012345678", "3000000001")]
    [InlineData("int32", "BADC", "16", "123456789", "-19088743")]
    [InlineData("float32", "DCBA", "6", "-1234.5625", "8765.4375")]
    public void TheClientAndTheServerAgreeWithPymodbus(string type, string order, string function, string x, string u)
    {
        RequirePymodbus();
        string scenario = Dialect(type, order, function, x);
        int port = ServedPlant.FreePort();
        var server = folder.Start(Python, [Script, "serve", $"{port}", type, order, function, x]);
        Eventually(() => ServedPlant.IsListening(port), "pymodbus listens");
        var link = ServedPlant.LinkOf(folder.Write("client.yaml", scenario.Replace("PORT", $"{port}")));
        using var device = new ModbusDevice(link.Frame, link.Link);
        double[] state = [0];

        device.Read(state, new double[1]);
        device.Write([Number(u)], isFallback: false);

        Assert.Equal(Number(x), state[0]);
        Assert.Equal(u, server.StandardOutput.ReadLine());

        using var served = new ModbusServer(link.Frame, link.Link with { Port = 0 });
        var driven = folder.Execute(Python, [Script, "drive", $"{served.Endpoint.Port}", type, order, function, u]);
        double[] input = [0];
        served.Controller.Step(state, state, input);

        Assert.Equal($"{x} {(function == "6" ? 16 : 6)} read", driven.Succeeded().Output.Trim());
        Assert.Equal(Number(u), input[0]);
    }

    [SkippableFact]
    public void ACheckOfTheLinkFindsTheByteOrderAndWritesNothing()
    {
        RequirePymodbus();
        int port = ServedPlant.FreePort();
        var server = folder.Start(Python, [Script, "serve", $"{port}", "float32", "CDAB", "16", "52"]);
        Eventually(() => ServedPlant.IsListening(port), "pymodbus listens");
        Outcome Check(string register) => Workspace.Chm("check", "--link", folder.Write("check.yaml", $$"""
            kind: dynamic
            states: {T: {range: [0, 80]} }
            inputs: {Q: {range: [0, 100]} }
            link: {port: {{port}}, timeout: 20, registers: {T: {{register}}, Q: {address: 2, write_only: true} } }
            """));

        var swapped = Check("{address: 0}");
        var numbered = Check("{address: 40001}");
        var right = Check("{address: 0, byte_order: cdab}");

        Assert.Equal([1, 1, 0], [swapped.Code, numbered.Code, right.Code]);
        Assert.Matches("(?s)implausible.*0000 4250.*ABCD.*CDAB  52  ← within its range.*BADC.*DCBA", swapped.Output);
        Assert.Matches("exception 2.*use address 0", numbered.Output);
        numbered.Warned("register-number", "40001");
        Assert.Contains("register 0: 52\n", right.Output);
        server.Kill();
        Assert.Empty(server.StandardOutput.ReadToEnd());
    }

    [Theory]
    [InlineData("address: 0,", "address: 300011,", "address 10 and 'table: input'")]
    [InlineData("address: 0,", "address: 0, write_only: true,", "manipulated input")]
    [InlineData("address: 0,", "address: 0, byte_order: ABCD, word_order: low-first,", "Remove 'word_order'")]
    [InlineData("timeout: 10", "write_function: 5", "no choice")]
    [InlineData("scale: 0.001", "scale: 1e-9", "cannot hold")]
    public void AMapThatCannotWorkIsRefused(string old, string changed, string cause)
    {
        string scenario = Tank.Scenario.Replace("PORT", "0").Replace(old, changed);

        Workspace.Chm("check", folder.Write("map.yaml", scenario)).Refused(cause);
    }

    [Fact]
    public void ARefusedRegisterDoesNotKeepItsNeighbourFromBeingWritten()
    {
        var registers = Map(("x", new Register(0)), ("u", new Register(2)), ("v", new Register(4)));
        var system = Unit("x: u + v", "u v");
        var withoutU = Map(("x", new Register(0)), ("u", new Register(8)), ("v", new Register(4)));
        using var server = new ModbusServer(system, new ModbusLink("127.0.0.1", withoutU) { Port = 0 });
        var link = new ModbusLink("127.0.0.1", registers)
        {
            Port = server.Endpoint.Port,
            Timeout = TimeSpan.FromSeconds(20),
        };
        using var device = new ModbusDevice(system, link);

        Assert.ThrowsAny<IOException>(() => device.Write([0.25, 0.5], isFallback: true));

        Assert.Equal(0.5, device.Inspect("v").Value);
    }

    private static string Dialect(string type, string order, string function, string x)
    {
        string range = type == "uint32" ? "[0, 4.2e9]" : "[-2e9, 2e9]";
        return $$"""
            kind: dynamic
            states: {x: {range: {{range}}, nominal: {{x}} } }
            inputs: {u: {range: {{range}} } }
            link:
              port: PORT
              timeout: 20
              byte_order: {{order}}
              write_function: {{function}}
              registers: {x: {address: 0, type: {{type}} }, u: {address: 2, type: {{type}}, write_only: true} }
            """;
    }

    private void RequirePymodbus()
    {
        bool isThere = File.Exists(Python) && folder.Execute(Python, ["-c", "import pymodbus"]).Code == 0;
        Repository.Require(isThere, "python3-pymodbus is not installed.");
    }
}
