using System.Text.Json.Nodes;
using Chm.Cli.Output;
using Chm.Cli.Scenarios;
using Chm.Identification.Koopman;
using Chm.Sim;
using Chm.Sim.Links;
using Chm.Sim.RealTime;

namespace Chm.Cli.Commands;

/// <summary>Runs any controller on a scenario's device, under all the guards, and adds the outcome.</summary>
internal sealed class DeviceJob(
    DynamicScenario scenario, KoopmanFit? fit, Request request, Results results, Terminal terminal)
{
    /// <param name="system">The plant's variables. If it has equations, the readings are judged against them.</param>
    /// <param name="lineup">The one controller.</param>
    /// <param name="schedule">The course of the run.</param>
    /// <param name="safety">What to do on a fault.</param>
    public PacedRun Run(Dynamics system, Lineup lineup, Schedule schedule, DeviceOptions safety)
    {
        var controller = lineup.Controllers.Values.Single();
        using var device = new ModbusDevice(system, scenario.Link!.Link);
        using var log = new DeviceLog(terminal);
        bool isEndless = double.IsInfinity(schedule.Duration);
        using var proposals = safety.DryRun ? new ProposalFile(results.Folder, system, isEndless) : null;
        var options = safety with { Log = log.Add, Proposed = proposals is null ? null : proposals.Add };
        terminal.Signals?.GuardDevice();
        var job = new LoopJob(scenario, fit, request, results, terminal);
        var run = job.Pace(
            system,
            lineup,
            schedule,
            pacing => PacedRun.Control(system, controller, device, schedule, options, pacing));

        proposals?.Finish();
        var outcome = run.DeviceOutcome!;
        AddOutcome(outcome, safety.DryRun, log.ToJson());

        // A run that failed is still worth its record, so the error waits until that is saved.
        results.AfterCommit += () => RequireSuccess(outcome);
        return run;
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

    private void AddOutcome(DeviceOutcome outcome, bool dryRun, JsonArray log)
    {
        results.Summary["link"] = new JsonObject
        {
            ["dry_run"] = dryRun,
            ["controlled_steps"] = outcome.ControlledSteps,
            ["faulty_steps"] = outcome.FaultySteps,
            ["log"] = log,
        };
        results.Warnings.AddRange(outcome.Warnings);
    }
}
