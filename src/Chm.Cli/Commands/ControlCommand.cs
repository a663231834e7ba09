using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Chm.Cli.Output;
using Chm.Sim;
using Chm.Sim.Links;
using Chm.Sim.RealTime;

namespace Chm.Cli.Commands;

/// <summary><c>chm control</c>.</summary>
internal static class ControlCommand
{
    private const int MostLogEntries = 10_000;

    public static void Run(Request request, string name, bool dryRun, Terminal terminal)
    {
        var scenario = RunCommand.LoadDynamic(request, terminal);
        scenario.Root.Require("link", "the device's address and registers");
        var (link, safety) = (scenario.Link!.Link, scenario.Link.Safety());
        var section = Array.Find(scenario.Controllers, controller => controller.Name == name)
            ?? throw scenario.Root.Require("controllers", "the controller to run").Error($"there is no controller {Text.Quote(name)}. {Text.Suggest(name, scenario.Controllers.Select(c => c.Name))}");
        Results.Produce(scenario, request, terminal, results =>
        {
            var fit = section.NeedsFit ? scenario.Model!.Fit(results, terminal) : null;
            var (job, controller, system) = (new LoopJob(scenario, fit, request, results, terminal), section.Create(fit), section.Model(fit).Within(scenario.Frame));
            using var device = new ModbusDevice(system, link);

            // A stalled terminal must not stall the loop, so the log is printed from another thread.
            using var changes = new BlockingCollection<(double Time, string Message)>(MostLogEntries);
            var log = new List<(double Time, string Message)>();
            var printer = Task.Factory.StartNew(() => Print(changes, log, terminal), TaskCreationOptions.LongRunning);
            var options = safety with { DryRun = dryRun, Log = (time, message) => changes.TryAdd((time, message)) };

            // Only setpoints can be changed on a real plant.
            var schedule = scenario.Simulation!.Schedule with { Events = [.. scenario.Simulation.Schedule.Events.Select(change => new LoopEvent(change.At) { Setpoint = change.Setpoint })] };
            DeviceOutcome loop;
            try
            {
                loop = job.Pace(system, [section], null, (record, flush) => PacedRun.Control(system, controller, device, schedule, options, job.Pacing with { Recorder = record, Flush = flush })).Device!.Outcome;
            }
            finally
            {
                changes.CompleteAdding();
                printer.Wait();
            }

            results.Summary["link"] = new JsonObject
            {
                ["dry_run"] = dryRun,
                ["controlled_steps"] = loop.ControlledSteps,
                ["faulty_steps"] = loop.FaultySteps,
                ["log"] = Json.Array(log, entry => new JsonObject { ["t"] = entry.Time, ["message"] = entry.Message }),
            };
            results.Warnings.AddRange(loop.FaultySteps > 0 ? [new("link-fault", $"In {loop.FaultySteps} steps the link or the readings failed, and the inputs were held or set to the fallback.")] : []);
            results.AfterCommit += () => Conclude(loop);
        });
    }

    private static void Print(BlockingCollection<(double Time, string Message)> changes, List<(double Time, string Message)> log, Terminal terminal)
    {
        foreach (var change in changes.GetConsumingEnumerable())
        {
            terminal.Say($"t = {Text.Number(change.Time, 8)}: {change.Message}");
            log.AddRange(log.Count < MostLogEntries ? [change] : []);
        }
    }

    private static void Conclude(DeviceOutcome loop)
    {
        if (loop.ExitFault is not null || loop.ControlledSteps == 0)
        {
            throw new IOException(loop.ExitFault is null
                ? "the plant was never under control, because every step failed. Check the link's registers against the log above"
                : $"the fallback could not be written at the exit ({loop.ExitFault}). The plant's inputs may still be as last written: check the device");
        }
    }
}
