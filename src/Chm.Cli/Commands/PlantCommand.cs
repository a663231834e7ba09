using System.Net;
using Chm.Control;
using Chm.Sim;
using Chm.Sim.Links;
using Chm.Sim.RealTime;

namespace Chm.Cli.Commands;

/// <summary><c>chm plant</c>.</summary>
internal static class PlantCommand
{
    public static void Run(Request request, IPAddress? address, Terminal terminal)
    {
        var scenario = RunCommand.LoadDynamic(request, terminal);
        scenario.Root.Require("plant", "the equations to serve");
        scenario.Root.Require("link", "the port and registers to serve");
        scenario.Root.Require("simulation", "the step to serve them with");
        var (plant, link, simulation) = (scenario.Plant!, scenario.Link!.Link, scenario.Simulation!);
        using var server = new ModbusServer(plant, link with { Port = request.Port ?? link.Port }, address);
        double? divergedAt = null;
        var pacing = new PacingOptions { Speed = request.Speed ?? 1, TimeUnit = scenario.TimeUnit, Recorder = sample => divergedAt = sample.HasDiverged ? sample.Time : null };
        var schedule = simulation.Schedule with { Duration = double.PositiveInfinity, Feedback = Feedback.Sampled };
        var run = PacedRun.Simulate(plant, new Dictionary<string, IController> { ["client"] = server.Controller }, simulation.Starts[0], schedule, pacing);
        terminal.Say($"Serving {scenario.Name} on {server.Endpoint} as Modbus unit {link.Unit}. Ctrl-C stops.");
        run.RunAsync(terminal.Cancellation).GetAwaiter().GetResult();
        if (divergedAt is { } time)
        {
            throw new ConvergenceException($"the plant diverged at t = {Text.Number(time)}, so it is no longer served.");
        }
    }
}
