using System.Text.Json.Nodes;
using Chm.Cli.Output;
using Chm.Cli.Scenarios;
using Chm.Control;
using Chm.Identification.Koopman;
using Chm.Reports;
using Chm.Reports.Live;
using Chm.Reports.Sections;
using Chm.Reports.Summaries;
using Chm.Sim;
using Chm.Sim.RealTime;
using Chm.Sim.Studies;

namespace Chm.Cli.Commands;

/// <summary>Closes a scenario's loops, flat out or against the clock, and adds the outcome to the results.</summary>
internal sealed class LoopJob(DynamicScenario scenario, KoopmanFit? fit, Request request, Results results, Terminal terminal)
{
    private readonly SimulationSection simulation = scenario.Simulation!;

    // Every controller is held to the tightest limits that any has, so that baselines are judged alike.
    private readonly Dictionary<string, (double Low, double High)> limits = scenario.Controllers.SelectMany(section => section.Limits).GroupBy(limit => limit.Key, limit => limit.Value)
        .ToDictionary(same => same.Key, same => (same.Max(range => range.Low), same.Min(range => range.High)));

    public PacingOptions Pacing => new() { Speed = request.Speed ?? 1, TimeUnit = scenario.TimeUnit };

    public void Simulate()
    {
        var (sections, schedule, plant) = (scenario.Controllers, simulation.Schedule, scenario.Plant ?? fit!.Model);
        var controllers = new OrderedDictionary<string, IController>(sections.Select(section => KeyValuePair.Create(section.Name, section.Create(fit))));
        int? benchmark = Array.FindIndex(sections, section => section.UsesPlant) is >= 0 and int index ? index : null;
        results.Warnings.AddRange(Reference.Check(plant, schedule));
        if (scenario.Plant is null)
        {
            results.Warnings.Add(new("simulated-on-model", "The scenario has no 'plant', so the loops were simulated on the hybrid model itself. They show the tuning, and nothing of the model's errors."));
        }

        if (schedule.Feedback == Feedback.Continuous && controllers.Where(entry => !entry.Value.IsMemoryless).Select(entry => entry.Key).ToList() is [_, ..] sampled)
        {
            results.Warnings.Add(new("sampled-feedback", $"A controller with a plan, an integral or an estimator cannot be evaluated continuously, so these were sampled at every step: {Text.List(sampled)}."));
        }

        if (request.Paced)
        {
            var pacing = Pacing with { Constants = simulation.Study.ConstantsOf(plant, schedule.Seed, 0) };
            Pace(plant, sections, benchmark, (record, flush) => PacedRun.Simulate(plant, controllers, simulation.Starts[0], schedule, pacing with { Recorder = record, Flush = flush }));
        }
        else
        {
            Add(new Comparison(plant, Study(plant, benchmark), scenario.TimeUnit) { Benchmark = benchmark }, sections, schedule.Events);
        }
    }

    /// <summary>Runs against the clock until the end or Ctrl-C, and keeps what was recorded either way.</summary>
    public PacedRun Pace(Dynamics system, ControllerSection[] sections, int? benchmark, Func<Action<Sample>, Action, PacedRun> create)
    {
        using var recorder = new PacedRecorder(results.Folder, system, [.. sections.Select(section => section.Name)], StateLimit.From(system, limits), benchmark);
        try
        {
            var run = create(recorder.Add, recorder.Flush);
            var timing = RunAsync(run).GetAwaiter().GetResult();
            if (recorder.IsEmpty)
            {
                throw new OperationCanceledException();
            }

            recorder.Finish(results.Folder.Stage("trajectories.csv"));
            results.AfterCommit += recorder.Discard;
            results.Summary["realtime"] = RunJson.Write(timing);
            Add(new Comparison(system, recorder.Results, scenario.TimeUnit) { Benchmark = benchmark, Timing = timing }, sections, [.. simulation.Schedule.Events, .. run.AppliedEvents]);
            results.Tables.Add(Comparison.Clock(timing));
            results.Warnings.AddRange(terminal.Cancellation.IsCancellationRequested ? [new("stopped-early", "The run was stopped before its end. The results cover the time until then.")] : []);
            SaveActions(run.AppliedEvents);
            return run;
        }
        catch when (recorder.IsEmpty)
        {
            recorder.Discard();
            throw;
        }
    }

    private async Task<Timing> RunAsync(PacedRun run)
    {
        await using var page = request.Live ? await LivePage.StartAsync(run, scenario.Name, request.Port ?? 0) : null;
        if (page is not null)
        {
            terminal.Say($"Live page: {page.Address}");
        }

        terminal.Say($"Running {run.Timeline.Steps} steps of {Text.Number(1000 * run.Period)} ms. Ctrl-C stops and keeps the results.");
        return await run.RunAsync(terminal.Cancellation);
    }

    // JSON is YAML, so each line can be pasted under 'simulation' as it stands.
    private void SaveActions(IReadOnlyList<LoopEvent> actions)
    {
        if (actions.Count > 0)
        {
            var all = simulation.Schedule.Events.Concat(actions).OrderBy(change => change.At);
            results.Summary["events"] = Json.Array(actions, RunJson.Write);
            File.WriteAllLines(results.Folder.Stage("events.yaml"), [
                "# To replay the live run, put these keys under 'simulation', in place of its own.",
                $"estimator: {(simulation.Estimates ? "true" : "false")}",
                "events:",
                .. all.Select(change => "  - " + string.Join(' ', Json.Format(RunJson.Write(change)).Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)))]);
        }
    }

    // Runs finish in order for all controllers at once, while the file lists one controller after another.
    private IReadOnlyList<ControllerResult> Study(Dynamics plant, int? benchmark)
    {
        using var file = new FileStream(results.Folder.Stage("trajectories.csv"), FileMode.CreateNew, FileAccess.Write, FileShare.None, 0);
        var parts = scenario.Controllers.Skip(1).Select(_ => results.Folder.Scratch()).ToList();
        try
        {
            TrajectoryRows.WriteHeader(file, plant);
            var options = simulation.Study with { Limits = limits, Threads = request.Threads, Progress = terminal, Cancellation = terminal.Cancellation, Benchmark = benchmark, Recorders = [file, .. parts] };
            var factories = new OrderedDictionary<string, Func<IController>>(scenario.Controllers.Select(section => KeyValuePair.Create(section.Name, () => section.Create(fit))));
            var study = simulation.Node.Guard(() => Sim.Studies.Study.Run(plant, factories, simulation.Starts, simulation.Schedule, request.Plots ? options : options with { TracedRuns = 0 }));
            foreach (var part in parts)
            {
                part.Position = 0;
                part.CopyTo(file);
            }

            return study;
        }
        finally
        {
            parts.ForEach(part => part.Dispose());
        }
    }

    private void Add(Comparison comparison, ControllerSection[] sections, IReadOnlyList<LoopEvent> events)
    {
        double[] setpoint = [.. scenario.States.Select(x => events.Where(change => change.At <= simulation.Schedule.Duration && change.Setpoint.ContainsKey(x.Name)).OrderBy(change => change.At).Select(change => change.Setpoint[x.Name]).LastOrDefault(double.NaN))];
        comparison = comparison with
        {
            Certificates = sections.Where(section => section.Type == "lin-sontag").ToDictionary(section => section.Name, section => Certify((LinSontagController)section.Create(fit), setpoint)),
            Limits = StateLimit.From(comparison.System, limits),
        };
        foreach (var result in comparison.Results)
        {
            ((JsonObject)results.Summary["controllers"]!)[result.Name] = ControllerSummary.Of(result, comparison);
            results.Warnings.AddRange(result.Warnings());
        }

        results.Tables.Add(comparison.Overview());
        results.Sections.Insert(0, new LoopSection(comparison).Write);
    }

    private Certificate Certify(LinSontagController controller, double[] setpoint)
    {
        controller.Step(scenario.States.Nominals(), setpoint, scenario.Inputs.Nominals());
        var set = controller.FindLevelSet();
        return new Certificate(set, request.Plots ? controller.Outline(set.Level) : []);
    }
}
