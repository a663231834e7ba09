using Chm.Core.Numerics;
using Chm.Sim;
using Chm.Sim.Studies;

namespace Chm.Cli.Scenarios;

/// <summary>The <c>simulation</c> section.</summary>
internal sealed class SimulationSection
{
    public SimulationSection(Node node, DynamicScenario scenario)
    {
        var frame = scenario.Frame;
        Node = node.Allow(Keys.Simulation);
        LoopEvent[] events = [.. node["events"]?.Items().Select(item => Event(item.Allow(Keys.Event), item.Require("at", "the event's time").Number(), frame)) ?? []];
        LoopEvent[] initial = node["setpoint"] is { } setpoint ? [setpoint.Guard(() => Checked(new LoopEvent(0) { Setpoint = setpoint.Numbers() }, frame))] : [];
        var schedule = new Schedule(node.Require("duration", "how long a run lasts").Number(), node.Require("step", "the time between samples").Number());
        Schedule = schedule with
        {
            Feedback = node["feedback"]?.Word<Feedback>() ?? default,
            Events = [.. initial, .. events],
            Noise = node["noise"]?.Numbers() ?? [],
            Seed = scenario.Seed,
            Tolerance = node["tolerance"]?.Number() ?? schedule.Tolerance,
            Integrator = node["integrator"]?.Word<IntegrationMethod>() ?? default,
        };
        node.Guard(() => Schedule.Validate(frame));
        Starts = node["starts"] switch
        {
            null => [frame.States.Nominals()],
            { IsMap: true } box when box["count"] is not null => Sample(box, frame, scenario.Seed),
            var list => FitKeys.Rows(list, frame.States, SizeLimits.Runs),
        };
        Study = new StudyOptions
        {
            Repeats = node["repeats"]?.Integer() ?? 1,
            Constants = node["constants"]?.Map(range => range.Range()) ?? [],
            RecordedRuns = node["record"]?.Integer(0) ?? int.MaxValue,
        };
        node.Guard(() => Study.Validate(frame, Starts.Length));
        Estimates = node["estimator"]?.Flag() ?? (events.Length > 0 || Study.Constants.Count > 0 || Schedule.Noise.Values.Any(deviation => deviation > 0));
    }

    public Node Node { get; }

    public Schedule Schedule { get; }

    public double[][] Starts { get; }

    public StudyOptions Study { get; }

    public int Runs => Starts.Length * Study.Repeats;

    /// <summary>Whether model-based controllers have an estimator unless they say otherwise.</summary>
    public bool Estimates { get; }

    private static LoopEvent Event(Node node, double at, Dynamics frame) =>
        node.Guard(() => Checked(new LoopEvent(at) { Setpoint = node["setpoint"]?.Numbers() ?? [], Constants = node["constants"]?.Numbers() ?? [], Inputs = node["inputs"]?.Numbers() ?? [] }, frame));

    private static LoopEvent Checked(LoopEvent change, Dynamics frame)
    {
        _ = new Change(change, frame);
        return change;
    }

    private static double[][] Sample(Node box, Dynamics frame, long seed) => box.Guard(() =>
    {
        int count = box["count"]!.Integer();
        SizeLimits.Require(count, SizeLimits.Runs, "the number of runs", "count");
        var ranges = frame.States.Select(x => (x.Low, x.High)).ToArray();
        foreach (var (name, range) in box.Entries().Where(entry => !entry.Name.Equals("count", StringComparison.OrdinalIgnoreCase)))
        {
            ranges[frame.States.Find(name, "state")] = range.IsList ? range.Range() : (range.Number(), range.Number());
        }

        return Sim.Studies.Study.RandomStarts(ranges, count, seed);
    });
}
