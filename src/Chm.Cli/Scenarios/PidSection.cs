using Chm.Control;
using Chm.Identification.Koopman;
using Chm.Reports.Sections;
using Chm.Sim;

namespace Chm.Cli.Scenarios;

/// <summary>The keys of a controller of <c>type: pid</c>: loops with gains, and loops that are to be tuned.</summary>
internal sealed class PidSection
{
    private const string PlantName = "plant", HybridName = "hybrid";

    private static readonly string[] TuningKeys = ["max_sensitivity", "max_noise_gain"];

    private readonly Node node;
    private readonly DynamicScenario scenario;
    private readonly List<PidLoop> given = [];
    private readonly List<PidGoal> goals = [];

    // The loops' inputs, in the order that they were written.
    private readonly List<string> inputs = [];

    // Kept from the first controller, since a study builds one for each thread.
    private PidTuning? tuned;

    public PidSection(Node node, DynamicScenario scenario)
    {
        this.node = node;
        this.scenario = scenario;
        foreach (var loop in node.Require("loops", "a list of {state, input}, with or without kp, ki and kd").Items())
        {
            RefuseStandardForm(loop);
            Read(loop.Allow(Keys.PidLoop));
        }

        if (goals.Count == 0)
        {
            RefuseTuningKeys(node);
        }
    }

    /// <summary>Whether the controller has a model of its own, to be tuned or judged on.</summary>
    public bool HasModel => goals.Count > 0 || node["model"] is not null || node["lambda"] is not null;

    /// <summary>The controller with no gain in the loops still to be tuned, which shows faults before a fit.</summary>
    public PidController Untuned() =>
        new(scenario.Frame, [.. given, .. goals.Select(goal => new PidLoop(goal.State, goal.Input, Kp: 0))]);

    /// <summary>A new controller.</summary>
    /// <param name="model">What the loops without gains are tuned on.</param>
    public PidController Create(Dynamics model) =>
        new(scenario.FrameFor(model), goals.Count == 0 ? given : Tune(model).Loops);

    /// <summary>The margins on the controller's own model, and on the plant.</summary>
    public JudgedPid JudgeOn(string name, string modelName, Dynamics model)
    {
        var own = goals.Count == 0 ? Assess(model, given) : Tune(model);
        PidLoop[] loops = [.. own.Loops.OrderBy(loop => inputs.IndexOf(loop.Input))];
        var judged = new JudgedPid(name, loops, new(modelName, own));

        // A tuning does not foresee the constants that events and draws set, even one that is made on the plant.
        return scenario.Plant is { } plant && (plant != model || (goals.Count > 0 && ChangesConstants()))
            ? judged with { OnPlant = new(PlantName, Assess(plant, loops)) }
            : judged;
    }

    /// <summary>The margins of a controller with no model: on the plant, or else on any fit that was made.</summary>
    public JudgedPid Judge(string name, KoopmanFit? fit)
    {
        if (scenario.Plant is { } plant)
        {
            return JudgeOn(name, PlantName, plant);
        }

        return fit is null ? new JudgedPid(name, given, Own: null) : JudgeOn(name, HybridName, fit.Model);
    }

    private static void RefuseTuningKeys(Node owner)
    {
        if (TuningKeys.Select(key => owner[key]).FirstOrDefault(key => key is not null) is { } stray)
        {
            throw stray.Error("this key is for a loop that is to be tuned. Remove it, or remove the gains.");
        }
    }

    // Results print the gains in this form too, so it is natural to write them so.
    private static void RefuseStandardForm(Node loop)
    {
        if ((loop["kc"] ?? loop["ti"] ?? loop["td"]) is { } key)
        {
            throw key.Error("a loop takes its gains in parallel form. Write kp = kc, ki = kc/ti and kd = kc*td.");
        }
    }

    private static double ReadSensitivity(Node peak) => peak.Number() > 1
        ? peak.Number()
        : throw peak.Error("a peak sensitivity is above 1. Try 1.3 for a gentle loop, and 2 for a bold one.");

    private PidTuning Tune(Dynamics model) => tuned ??= PidTuning.Tune(model, goals, Options(), given);

    private PidTuning Assess(Dynamics system, IEnumerable<PidLoop> loops) =>
        PidTuning.Assess(system, loops, system == scenario.Plant ? OptionsOnPlant(system) : Options());

    private bool ChangesConstants() =>
        scenario.Simulation!.Study.Constants.Count > 0
        || scenario.Simulation.Schedule.Events.Any(change => change.Constants.Count > 0);

    private PidOptions OptionsOnPlant(Dynamics plant)
    {
        var simulation = scenario.Simulation!;
        var visited = VisitedSetpoints.Of(simulation.Schedule, plant, simulation.Study, simulation.Starts.Length);
        return Options() with { Setpoints = visited };
    }

    private PidOptions Options()
    {
        var schedule = scenario.Simulation!.Schedule;
        return new PidOptions
        {
            Step = schedule.Step,
            Setpoints = VisitedSetpoints.Of(schedule, scenario.Frame),
            Noise = schedule.Noise,
            Frame = scenario.Frame,
        };
    }

    private void Read(Node loop)
    {
        string state = loop.Require("state", "the state or output to hold").String();
        string input = loop.Require("input", "the input to move").String();
        inputs.Add(input);
        if ((loop["kp"] ?? loop["ki"] ?? loop["kd"]) is null)
        {
            goals.Add(WithLimits(new PidGoal(state, input), loop));
            return;
        }

        RefuseTuningKeys(loop);
        given.Add(new PidLoop(
            state,
            input,
            Kp: loop.Require("kp", "the proportional gain; a loop with no gains at all is tuned").Number(),
            Ki: loop["ki"]?.Number() ?? 0,
            Kd: loop["kd"]?.Number() ?? 0));
    }

    // A loop's own key wins over the controller's.
    private PidGoal WithLimits(PidGoal goal, Node loop)
    {
        var peak = loop["max_sensitivity"] ?? node["max_sensitivity"];
        var noiseGain = loop["max_noise_gain"] ?? node["max_noise_gain"];
        return goal with
        {
            MaxSensitivity = peak is null ? goal.MaxSensitivity : ReadSensitivity(peak),
            MaxNoiseGain = noiseGain?.Positive(),
        };
    }
}
