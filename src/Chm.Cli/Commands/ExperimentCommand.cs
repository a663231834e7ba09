using System.Text.Json.Nodes;
using Chm.Cli.Output;
using Chm.Cli.Scenarios;
using Chm.Sim.Links;

namespace Chm.Cli.Commands;

/// <summary><c>chm experiment</c>: runs a scenario's test on its device, and leaves a log to fit.</summary>
internal sealed class ExperimentCommand(DynamicScenario scenario, Request request, Terminal terminal)
{
    /// <summary>Stands where a controller's name would, in the log and the summary.</summary>
    private const string Name = "experiment";

    private readonly ExperimentSection section = scenario.Experiment!;
    private readonly LinkSection link = scenario.Link!;

    public static void Run(Request request, Terminal terminal)
    {
        var scenario = RunCommand.LoadDynamic(request, terminal);
        scenario.Root.Require("experiment", "the test's duration, and the limits on the readings");
        var command = new ExperimentCommand(scenario, request, terminal);
        command.RequireStartWithinLimits();
        Results.Produce(scenario, request, terminal, command.Test);
    }

    private static void RequireNoBreach(string? breach)
    {
        if (breach is not null)
        {
            throw new IOException(
                $"the test was stopped because {breach}. The fallback was written, and the log so far is saved. "
                + "Lower the 'amplitude' or the 'hold', or move the inputs' nominal values");
        }
    }

    /// <summary>A test that cannot begin leaves the plant as it is, without even the fallback.</summary>
    private void RequireStartWithinLimits()
    {
        using var device = new ModbusDevice(link.Frame, link.Link);
        foreach (var (name, (low, high)) in section.Limits)
        {
            double reading = device.Inspect(name).Value;
            if (!(reading >= low && reading <= high))
            {
                throw new IOException(
                    $"{name} reads {Text.Number(reading)}, which is outside its limits already, so nothing was "
                    + "written. Bring the plant within them, or see 'chm check --link'");
            }
        }
    }

    private void Test(Results results)
    {
        using var stop = new CancellationTokenSource();
        var experiment = section.Create();
        experiment.Breached += (_, _) => stop.Cancel();

        var job = new DeviceJob(scenario, fit: null, request with { Stop = stop.Token }, results, terminal);
        job.Run(link.Frame, new Lineup(Name, experiment), section.Schedule, link.Safety());

        results.Summary[Name] = new JsonObject { ["breach"] = experiment.Breach };
        results.AfterCommit += () => RequireNoBreach(experiment.Breach);
    }
}
