using System.Net;
using Chm.Control;
using Chm.Sim;
using Chm.Sim.Links;
using Chm.Sim.RealTime;

namespace Chm.Cli.Commands;

/// <summary><c>chm plant</c>: serves a scenario's plant over Modbus TCP, in real time, until it is stopped.</summary>
internal static class PlantCommand
{
    public static void Run(Request request, IPAddress? address, Terminal terminal)
    {
        var scenario = RunCommand.LoadDynamic(request, terminal);
        scenario.Root.Require("plant", "the equations to serve");
        scenario.Root.Require("link", "the port and registers to serve");
        scenario.Root.Require("simulation", "the step to serve them with");
        var plant = scenario.Plant!;
        var link = scenario.Link!.Link;
        var simulation = scenario.Simulation!;
        terminal.Warn(link.Warnings());

        // The server stands in a controller's place, and passes on whatever its clients write.
        using var server = new ModbusServer(plant, link with { Port = request.Port ?? link.Port }, address);
        var controllers = new Dictionary<string, IController> { ["client"] = server.Controller };
        var endless = simulation.Schedule with { Duration = double.PositiveInfinity, Feedback = Feedback.Sampled };

        Sample? last = null;
        var pacing = new PacingOptions
        {
            Speed = request.Speed ?? 1,
            TimeUnit = scenario.TimeUnit,
            Recorder = sample => last = sample,
        };
        var run = PacedRun.Simulate(plant, controllers, simulation.Starts[0], endless, pacing);
        terminal.Say($"Serving {scenario.Name} on {server.Endpoint} as Modbus unit {link.Unit}. Ctrl-C stops.");
        run.RunAsync(terminal.Cancellation).GetAwaiter().GetResult();
        if (last is { HasDiverged: true })
        {
            throw new ConvergenceException(
                $"the plant diverged at t = {Text.Number(last.Time)}, so it is no longer served.");
        }
    }
}
