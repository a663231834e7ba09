using Chm.Cli.Output;
using Chm.Cli.Scenarios;
using Chm.Sim.Links;

namespace Chm.Cli.Commands;

/// <summary><c>chm control</c>: runs one of a scenario's controllers on the device that its link names.</summary>
internal sealed class ControlCommand(DynamicScenario scenario, Request request, Terminal terminal)
{
    public static void Run(Request request, string name, bool dryRun, Terminal terminal)
    {
        if (request.Port is not null && !request.Live)
        {
            throw new InputException("--port is the live page's, and goes with --live. The device's is under 'link'.");
        }

        var scenario = RunCommand.LoadDynamic(request, terminal, isOnDevice: true);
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

    private void Control(ControllerSection section, DeviceOptions safety, Results results)
    {
        var fit = section.NeedsFit ? scenario.Model!.Fit(results, terminal) : null;
        var lineup = new Lineup([section], fit) { IsDryRun = safety.DryRun };

        // Of a real plant, this is worth knowing before the run as well as after it.
        terminal.Warn(section.JudgePid(fit)?.Warnings() ?? []);
        var model = section.Model(fit);
        var system = model.Within(scenario.FrameFor(model));
        var job = new DeviceJob(scenario, fit, request, results, terminal);
        job.Run(system, lineup, scenario.Simulation!.Schedule, safety);
    }
}
