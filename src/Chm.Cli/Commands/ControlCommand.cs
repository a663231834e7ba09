using System.Text.Json.Nodes;
using Chm.Cli.Output;
using Chm.Cli.Scenarios;
using Chm.Sim.Links;
using Chm.Sim.RealTime;

namespace Chm.Cli.Commands;

/// <summary><c>chm control</c>: runs one of a scenario's controllers on the device that its link names.</summary>
internal sealed class ControlCommand(DynamicScenario scenario, Request request, Terminal terminal)
{
    public static void Run(Request request, string name, bool dryRun, Terminal terminal)
    {
        var scenario = RunCommand.LoadDynamic(request, terminal);
        scenario.Root.Require("link", "the device's address and registers");
        var safety = scenario.Link!.Safety() with { DryRun = dryRun };
        var section = FindController(scenario, name);

        var command = new ControlCommand(scenario, request, terminal);
        Results.Produce(scenario, request, terminal, results => command.Control(section, safety, results));
    }

    private static ControllerSection FindController(DynamicScenario scenario, string name)
    {
        var section = Array.Find(scenario.Controllers, controller => controller.Name == name);
        if (section is null)
        {
            var controllers = scenario.Root.Require("controllers", "the controller to run");
            string remedy = Text.Suggest(name, scenario.Controllers.Select(controller => controller.Name));
            throw controllers.Error($"there is no controller {Text.Quote(name)}. {remedy}");
        }

        return section;
    }

    private static void AddOutcome(Results results, DeviceOutcome outcome, bool dryRun, JsonArray log)
    {
        results.Summary["link"] = new JsonObject
        {
            ["dry_run"] = dryRun,
            ["controlled_steps"] = outcome.ControlledSteps,
            ["faulty_steps"] = outcome.FaultySteps,
            ["log"] = log,
        };
        if (outcome.FaultySteps > 0)
        {
            results.Warnings.Add(new Warning(
                "link-fault",
                $"In {outcome.FaultySteps} steps the link or the readings failed, "
                + "and the inputs were held or set to the fallback."));
        }
    }

    private static void RequireSuccess(DeviceOutcome outcome)
    {
        if (outcome.ExitFault is not null)
        {
            throw new IOException(
                $"the fallback could not be written at the exit ({outcome.ExitFault}). "
                + "The plant's inputs may still be as last written: check the device");
        }

        if (outcome.ControlledSteps == 0)
        {
            throw new IOException(
                "the plant was never under control, because every step failed. "
                + "Check the link's registers against the log above");
        }
    }

    private void Control(ControllerSection section, DeviceOptions safety, Results results)
    {
        var fit = section.NeedsFit ? scenario.Model!.Fit(results, terminal) : null;
        var lineup = new Lineup([section], fit);
        var controller = lineup.Controllers[section.Name];

        // Of a real plant, this is worth knowing before the run as well as after it.
        terminal.Warn(section.JudgePid(fit)?.Warnings() ?? []);
        var model = section.Model(fit);
        var system = model.Within(scenario.FrameFor(model));
        var schedule = scenario.Simulation!.Schedule;

        using var device = new ModbusDevice(system, scenario.Link!.Link);
        using var log = new DeviceLog(terminal);
        var options = safety with { Log = log.Add };
        var job = new LoopJob(scenario, fit, request, results, terminal);
        var run = job.Pace(
            system, lineup, pacing => PacedRun.Control(system, controller, device, schedule, options, pacing));

        var outcome = run.DeviceOutcome!;
        AddOutcome(results, outcome, safety.DryRun, log.Finish());

        // A run that failed is still worth its record, so the error waits until that is saved.
        results.AfterCommit += () => RequireSuccess(outcome);
    }
}
