using Chm.Sim;

namespace Chm.Cli.Scenarios;

/// <summary>The <c>experiment</c> section: a test on the device.</summary>
internal sealed class ExperimentSection
{
    private readonly Node node;
    private readonly LinkSection link;
    private readonly ExperimentOptions options;

    public ExperimentSection(Node node, DynamicScenario scenario)
    {
        this.node = node.Allow(Keys.DeviceExperiment);
        scenario.Root.Require("link", "the device that the experiment runs on");
        link = scenario.Link!;

        double duration = node.Require("duration", "how long the test lasts").Number();
        double step = node["step"]?.Number()
            ?? scenario.Simulation?.Schedule.Step
            ?? node.Require("step", "the time between samples").Number();
        Schedule = new Schedule(duration, step) { Seed = scenario.Seed };
        options = GeneratedData.ReadMoves(node);
        Limits = node.Require("limits", "[low, high] for each reading that is to end the test if it leaves them")
            .Map(range => range.Range(mayBeOpen: true));

        // Making one is what checks it.
        _ = Create();
    }

    public Schedule Schedule { get; }

    public IReadOnlyDictionary<string, (double Low, double High)> Limits { get; }

    public DeviceExperiment Create()
    {
        var safety = link.Safety();
        return node.Guard(() => new DeviceExperiment(link.Frame, Schedule, options, Limits, safety));
    }
}
