using System.Net;
using System.Net.Sockets;
using Chm.Cli;
using Chm.Cli.Scenarios;
using Chm.Sim.Links;

namespace Chm.Tests.Sim.Links;

/// <summary><c>chm plant</c> in this process, on a free port of loopback that stands for PORT in a scenario.</summary>
internal sealed class ServedPlant : IDisposable
{
    private readonly CancellationTokenSource stop = new();
    private readonly Task serving;

    public ServedPlant(Workspace folder, string scenario, double speed)
    {
        Scenario = folder.Write("served.yaml", scenario.Replace("PORT", $"{Port}"));
        string[] arguments = ["plant", Scenario, "--speed", Text.Exact(speed)];
        serving = Task.Factory.StartNew(
            () => Workspace.Chm(arguments, stop.Token).Succeeded(), TaskCreationOptions.LongRunning);
        Workspace.Eventually(() => serving.IsCompleted || IsListening(Port), "the plant listens");
    }

    public int Port { get; } = FreePort();

    /// <summary>The scenario's path.</summary>
    public string Scenario { get; }

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    public static bool IsListening(int port)
    {
        using var probe = new TcpClient();
        return Record.Exception(() => probe.Connect(IPAddress.Loopback, port)) is null;
    }

    public static LinkSection LinkOf(string path)
    {
        var silent = new Terminal(Stream.Null, TextWriter.Null, CancellationToken.None);
        return ((DynamicScenario)Chm.Cli.Scenarios.Scenario.Load(path, silent)).Link!;
    }

    public double Read(string name)
    {
        var link = LinkOf(Scenario);
        using var device = new ModbusDevice(link.Frame, link.Link);
        return device.Inspect(name).Value;
    }

    /// <summary>Stops serving. It may be called early, to cut the link.</summary>
    public void Dispose()
    {
        if (!serving.IsCompleted)
        {
            stop.Cancel();
        }

        serving.Wait();
        stop.Dispose();
    }
}
