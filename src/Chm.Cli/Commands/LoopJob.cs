using Chm.Cli.Output;
using Chm.Cli.Scenarios;
using Chm.Control;
using Chm.Identification.Koopman;
using Chm.Reports;
using Chm.Reports.Live;
using Chm.Reports.Recording;
using Chm.Reports.Sections;
using Chm.Reports.Summaries;
using Chm.Sim;
using Chm.Sim.RealTime;
using Chm.Sim.Studies;

namespace Chm.Cli.Commands;

/// <summary>Closes a scenario's loops, flat out or against the clock, and adds the outcome to the results.</summary>
internal sealed class LoopJob(
    DynamicScenario scenario, KoopmanFit? fit, Request request, Results results, Terminal terminal)
{
    private const string TrajectoriesFile = "trajectories.csv";

    // Every controller is held to the tightest limits that any has, so that baselines are judged alike.
    private readonly IReadOnlyDictionary<string, (double Low, double High)> limits =
        Study.TightestLimits(scenario.Controllers.Select(section => section.Limits));

    /// <summary>A scenario that only tests a device has none, and never asks for it.</summary>
    private SimulationSection Simulation => scenario.Simulation!;

    private Schedule Schedule => Simulation.Schedule;

    private StudyOptions StudyOptions => Simulation.Study with
    {
        Limits = limits,
        Threads = request.Threads,
        Progress = terminal,
        Cancellation = terminal.Cancellation,
    };

    /// <summary>Runs all the controllers on the scenario's plant, or else on the fitted model.</summary>
    public void Simulate()
    {
        var plant = scenario.Plant ?? fit!.Model;
        var lineup = new Lineup(scenario.Controllers, fit) { Benchmark = FirstOnTrueModel() };
        var draws = DrawModels();
        WarnAhead(plant, lineup, draws.Count);
        if (request.Paced)
        {
            Pace(plant, lineup, Schedule, pacing => PrepareFirstRun(plant, lineup, pacing));
        }
        else
        {
            var outcomes = RunStudy(plant, lineup);
            var robustness = draws.Count > 0 ? RunOnDraws(draws, lineup, outcomes) : null;
            AddToResults(Compare(plant, lineup, outcomes, Schedule) with { Robustness = robustness });
        }
    }

    /// <summary>Runs against the clock until the end or Ctrl-C, and keeps what was recorded either way.</summary>
    /// <param name="system">The plant, or the model that stands for an outside one.</param>
    /// <param name="lineup">The controllers that run.</param>
    /// <param name="schedule">The course of the run.</param>
    /// <param name="prepare">Makes the run, with the pacing that it is given.</param>
    public PacedRun Pace(Dynamics system, Lineup lineup, Schedule schedule, Func<PacingOptions, PacedRun> prepare)
    {
        using var recorder = new PacedRecorder(
            results.Folder.Root, system, lineup.Controllers, limits, lineup.Benchmark, IsEndless(schedule));
        try
        {
            var pacing = new PacingOptions { Speed = request.Speed ?? 1, TimeUnit = scenario.TimeUnit };
            var run = prepare(recorder.AttachTo(pacing));
            var timing = RunAsync(run, schedule).GetAwaiter().GetResult();
            if (recorder.IsEmpty)
            {
                throw new OperationCanceledException();
            }

            var outcomes = recorder.Finish(results.Folder.Stage(TrajectoriesFile), lineup.IsDryRun);
            results.AfterCommit += recorder.Discard;
            AddParts(recorder.Parts);

            var asRun = schedule with
            {
                Duration = IsEndless(schedule) ? Math.Max(recorder.Time, schedule.Step) : schedule.Duration,
                Events = [.. schedule.Events, .. run.AppliedEvents],
            };
            if (lineup.Controllers.Values.First() is DeviceExperiment)
            {
                var figure = new ExperimentFigure(system, outcomes[0], scenario.Experiment!.Limits, scenario.TimeUnit);
                results.Sections.Add(figure.Write);
            }
            else
            {
                AddToResults(Compare(system, lineup, outcomes, asRun) with { Timing = timing });
            }

            AddTiming(timing, schedule);
            AddLiveActions(run.AppliedEvents, asRun);
            return run;
        }
        catch when (recorder.IsEmpty)
        {
            recorder.Discard();
            throw;
        }
    }

    private static bool IsEndless(Schedule schedule) => double.IsInfinity(schedule.Duration);

    // JSON is YAML, so each line can be pasted under 'simulation' as it stands.
    private static string AsYamlItem(LoopEvent change)
    {
        string json = Json.Format(RunJson.Write(change));
        string[] lines = json.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return "  - " + string.Join(' ', lines);
    }

    private string? FirstOnTrueModel() => Array.Find(scenario.Controllers, section => section.UsesPlant)?.Name;

    /// <summary>With no plant, a study also runs on draws of the model. A paced run is a single one.</summary>
    private IReadOnlyList<HybridModel> DrawModels() =>
        scenario.Plant is null && !request.Paced ? fit!.DrawModels(Simulation.Draws, scenario.Seed) : [];

    /// <summary>Warns of what is known before any run.</summary>
    private void WarnAhead(Dynamics plant, Lineup lineup, int draws)
    {
        results.Warnings.AddRange(Schedule.Warnings(plant));
        if (scenario.Plant is null)
        {
            string shown = draws == 0
                ? "They show the tuning, and nothing of the model's errors."
                : $"They were repeated on {draws} draws of its parameters, which show nothing of what its equations "
                    + "leave out.";
            results.Warnings.Add(new Warning(
                "simulated-on-model",
                $"The scenario has no 'plant', so the loops were simulated on the hybrid model itself. {shown}"));
        }

        string[] withMemory = [.. lineup.Controllers.Keys.Where(name => !lineup.Controllers[name].IsMemoryless)];
        if (Schedule.Feedback == Feedback.Continuous && withMemory.Length > 0)
        {
            results.Warnings.Add(new Warning(
                "sampled-feedback",
                "A controller with a plan, an integral or an estimator cannot be evaluated continuously, "
                + $"so these were sampled at every step: {Text.List(withMemory)}."));
        }
    }

    private IReadOnlyList<ControllerResult> RunStudy(Dynamics plant, Lineup lineup)
    {
        string path = results.Folder.Stage(TrajectoriesFile);
        using var file = new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0);
        using var recorder = new StudyRecorder(file, results.Folder.Scratch)
        {
            RecordedRuns = Simulation.RecordedRuns,
            KeepsTraces = request.Plots,
        };
        var options = StudyOptions with { Benchmark = lineup.Benchmark };
        options = recorder.AttachTo(options, plant, lineup.Factories.Count);

        var outcomes = Simulation.Node.Guard(
            () => Study.Run(plant, lineup.Factories, Simulation.Starts, Schedule, options));
        recorder.Finish();
        return outcomes;
    }

    private Robustness RunOnDraws(
        IReadOnlyList<HybridModel> draws, Lineup lineup, IReadOnlyList<ControllerResult> nominal)
    {
        var outcomes = Simulation.Node.Guard(
            () => Study.RunOnEach(draws, lineup.Factories, Simulation.Starts, Schedule, StudyOptions));
        return new Robustness(draws, nominal, outcomes, Schedule.Duration);
    }

    /// <summary>A paced simulation is the study's first run, from the same start and with the same constants.</summary>
    private PacedRun PrepareFirstRun(Dynamics plant, Lineup lineup, PacingOptions pacing)
    {
        var options = pacing with { Constants = Simulation.Study.Constants };
        return PacedRun.Simulate(plant, lineup.Controllers, Simulation.Starts[0], Schedule, options);
    }

    private async Task<Timing> RunAsync(PacedRun run, Schedule schedule)
    {
        await using var page = request.Live ? await LivePage.StartAsync(run, scenario.Name, request.Port ?? 0) : null;
        if (page is not null)
        {
            terminal.Say($"Live page: {page.Address}");
        }

        string milliseconds = Text.Number(1000 * run.Period);
        string course = IsEndless(schedule) ? "until stopped, in steps" : $"{schedule.Steps} steps";
        terminal.Say($"Running {course} of {milliseconds} ms. Ctrl-C stops and keeps the results.");
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(terminal.Cancellation, request.Stop);
        return await run.RunAsync(stop.Token);
    }

    private Comparison Compare(Dynamics system, Lineup lineup, IReadOnlyList<ControllerResult> outcomes, Schedule asRun)
    {
        var certificates = new Dictionary<string, Certificate>();
        foreach (var (name, controller) in lineup.Controllers)
        {
            if (controller is LinSontagController)
            {
                var unused = (LinSontagController)lineup.Factories[name]();
                certificates[name] = Certificate.Of(unused, scenario.Frame, asRun, withOutline: request.Plots);
            }
        }

        return new Comparison(system, outcomes, scenario.TimeUnit)
        {
            Certificates = certificates,
            OwnLimits = scenario.Controllers.ToDictionary(section => section.Name, section => section.Limits),
            Limits = limits,
        };
    }

    private void AddToResults(Comparison comparison)
    {
        foreach (var result in comparison.Results)
        {
            results.Summary["controllers"]![result.Name] = ControllerSummary.Of(result, comparison);
        }

        results.Warnings.AddRange(comparison.Warnings());
        results.Tables.Add(comparison.Overview());
        if (new EventTable(comparison) is { IsEmpty: false } events)
        {
            results.Tables.Add(events.Table());
        }

        if (comparison.Robustness is { } robustness)
        {
            results.Summary["draws"] = ControllerSummary.OfDraws(robustness);
            results.Tables.Add(robustness.Table());
        }

        var ran = scenario.Controllers.Where(section => comparison.Results.Any(result => result.Name == section.Name));
        PidResults.Add([.. ran.Select(section => section.JudgePid(fit)).OfType<JudgedPid>()], results);
        results.Sections.Insert(0, new LoopSection(comparison).Write);
    }

    private void AddParts(IReadOnlyList<string> parts)
    {
        if (parts.Count > 0)
        {
            results.Summary["recording"] = Json.Strings(parts);

            // A stalled terminal must not hold up the saving.
            results.AfterCommit += () => terminal.Say($"The recording is in {parts.Count} files, from {parts[0]} on.");
        }
    }

    private void AddTiming(Timing timing, Schedule schedule)
    {
        results.Summary["realtime"] = RunJson.Write(timing);
        results.Tables.Add(Comparison.Clock(timing));
        if (terminal.Cancellation.IsCancellationRequested && !IsEndless(schedule))
        {
            results.Warnings.Add(new Warning(
                "stopped-early",
                "The run was stopped before its end. The results cover the time until then."));
        }
    }

    /// <summary>Notes what the user did on the live page, and writes the keys that replay it.</summary>
    private void AddLiveActions(IReadOnlyList<LoopEvent> actions, Schedule asRun)
    {
        if (actions.Count == 0)
        {
            return;
        }

        results.Summary["events"] = Json.Array(actions, RunJson.Write);
        string[] lines =
        [
            "# To replay the live run, put these keys under 'simulation', in place of its own.",
            Simulation.Estimates ? "estimator: true" : "estimator: false",
            "events:",
            .. asRun.Events.OrderBy(change => change.At).Select(AsYamlItem),
        ];
        File.WriteAllLines(results.Folder.Stage("events.yaml"), lines);
    }
}
