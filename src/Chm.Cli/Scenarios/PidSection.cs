using Chm.Control;

namespace Chm.Cli.Scenarios;

/// <summary>The keys of a controller of <c>type: pid</c>: loops with gains, and loops that are to be tuned.</summary>
internal sealed class PidSection
{
    private static readonly string[] TuningKeys = ["max_sensitivity", "max_noise_gain"];

    private readonly Node node;
    private readonly DynamicScenario scenario;
    private readonly List<PidLoop> given = [];
    private readonly List<PidGoal> goals = [];

    public PidSection(Node node, DynamicScenario scenario)
    {
        this.node = node;
        this.scenario = scenario;
        foreach (var loop in node.Require("loops", "a list of {state, input}, with or without kp, ki and kd").Items())
        {
            Read(loop.Allow(Keys.PidLoop));
        }

        if (goals.Count == 0)
        {
            RefuseTuningKeys(node);
        }
    }

    /// <summary>Whether the controller has a model of its own, to be tuned or judged on.</summary>
    public bool HasModel => goals.Count > 0 || node["model"] is not null || node["lambda"] is not null;

    /// <summary>The controller with no gain in the loops that are to be tuned, which shows faults before a fit.</summary>
    public PidController Untuned() =>
        new(scenario.Frame, [.. given, .. goals.Select(goal => new PidLoop(goal.State, goal.Input, Kp: 0))]);

    private static void RefuseTuningKeys(Node owner)
    {
        if (TuningKeys.Select(key => owner[key]).FirstOrDefault(key => key is not null) is { } stray)
        {
            throw stray.Error("this key is for a loop that is to be tuned. Remove it, or remove the gains.");
        }
    }

    private static double ReadSensitivity(Node peak) => peak.Number() > 1
        ? peak.Number()
        : throw peak.Error("a peak sensitivity is above 1. Try 1.3 for a gentle loop, and 2 for a bold one.");

    private void Read(Node loop)
    {
        string state = loop.Require("state", "the state or output to hold").String();
        string input = loop.Require("input", "the input to move").String();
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
