using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Sim;
using Chm.Sim.Studies;

namespace Chm.Cli.Scenarios;

/// <summary>The <c>simulation</c> section.</summary>
internal sealed class SimulationSection
{
    private const string CountKey = "count";

    /// <summary>Enough to meet, two times in three, a fault that one plant in twenty would show.</summary>
    private const int DefaultDraws = 20;

    private readonly Dynamics frame;
    private readonly long seed;

    public SimulationSection(Node node, DynamicScenario scenario)
    {
        Node = node.Allow(Keys.Simulation);
        frame = scenario.Frame;
        seed = scenario.Seed;

        LoopEvent[] events = [.. node["events"]?.Items().Select(ReadEvent) ?? []];
        LoopEvent[] opening = node["setpoint"] is { } setpoint ? [ReadOpeningSetpoint(setpoint)] : [];
        Schedule = ReadSchedule([.. opening, .. events]);
        Starts = ReadStarts(node["starts"]);
        Study = new StudyOptions
        {
            Repeats = node["repeats"]?.Integer() ?? 1,
            Constants = node["constants"]?.Map(range => range.Range()) ?? [],
        };
        RecordedRuns = node["record"]?.Integer(0) ?? int.MaxValue;
        node.Guard(() => Study.Validate(frame, Starts.Length));

        Draws = ReadDraws(scenario);

        // A wrong model misses an opening setpoint as it would a later one. But an estimator ends continuous feedback.
        bool openingCounts = Schedule.Feedback == Feedback.Sampled && MayHaveWrongModel(scenario);
        var unforeseen = openingCounts ? Schedule : Schedule with { Events = events };
        bool needsEstimator = scenario.IsOnDevice || Sim.Studies.Study.CallsForEstimator(unforeseen, Study);
        Estimates = node["estimator"]?.Flag() ?? needsEstimator;
    }

    public Node Node { get; }

    public Schedule Schedule { get; }

    /// <summary>Whether there is no duration, so that a run goes on until it is stopped.</summary>
    public bool IsEndless => double.IsInfinity(Schedule.Duration);

    public double[][] Starts { get; }

    public StudyOptions Study { get; }

    public int Runs => Starts.Length * Study.Repeats;

    /// <summary>How many runs, from the first, go into trajectories.csv.</summary>
    public int RecordedRuns { get; }

    /// <summary>How many draws of the model the loops also run on, if there is no plant.</summary>
    public int Draws { get; }

    /// <summary>Whether model-based controllers have an estimator unless they say otherwise.</summary>
    public bool Estimates { get; }

    /// <summary>[low, high], or one number for a state that every run starts at.</summary>
    private static (double Low, double High) ReadStartRange(Node node) =>
        node.IsList ? node.Range() : (node.Number(), node.Number());

    /// <summary>Whether the scenario fits a model, or a controller names any but the plant.</summary>
    private static bool MayHaveWrongModel(DynamicScenario scenario)
    {
        var controllers = scenario.Root["controllers"]?.Entries() ?? [];
        var named = controllers.Select(entry => entry.Node["model"]?.TextOrNull()).OfType<string>();
        return scenario.Model is not null
            || named.Any(name => !name.Equals("plant", StringComparison.OrdinalIgnoreCase));
    }

    /// <summary>A file, or a list of rows in which each may leave out any name but <c>t</c>.</summary>
    private static Table ReadProfile(Node node)
    {
        if (node.TextOrNull() is not null)
        {
            return Table.Read(node.ExistingFile());
        }

        var rows = Array.ConvertAll(node.Items(), row => row.Numbers());
        var columns = new OrderedDictionary<string, double[]>();
        foreach (string name in rows.SelectMany(row => row.Keys).Prepend(ColumnMatcher.Time).Distinct())
        {
            columns[name] = Array.ConvertAll(rows, row => row.GetValueOrDefault(name, double.NaN));
        }

        return Table.FromColumns(columns);
    }

    private int ReadDraws(DynamicScenario scenario)
    {
        if (Node["draws"] is not { } draws)
        {
            return DefaultDraws;
        }

        if (scenario.Plant is not null)
        {
            throw draws.Error(
                "draws of the model stand in for a plant, and this scenario has one. Remove the key, "
                + "and draw the plant's own 'constants'.");
        }

        int count = draws.Integer(least: 0);
        draws.Guard(() => SizeLimits.Require(count, SizeLimits.Draws, "the number of draws"));
        return count;
    }

    private LoopEvent ReadEvent(Node node)
    {
        node.Allow(Keys.Event);
        var change = new LoopEvent(node.Require("at", "the event's time").Number())
        {
            Setpoint = node["setpoint"]?.Numbers() ?? [],
            Over = node["over"]?.Number() ?? 0,
            Constants = node["constants"]?.Numbers() ?? [],
            Inputs = node["inputs"]?.Numbers() ?? [],
        };
        node.Guard(() => change.Validate(frame));
        return change;
    }

    private LoopEvent ReadOpeningSetpoint(Node node)
    {
        var change = new LoopEvent(0) { Setpoint = node.Numbers() };
        node.Guard(() => change.Validate(frame));
        return change;
    }

    private Schedule ReadSchedule(LoopEvent[] events)
    {
        double duration = Node["duration"]?.Number() ?? double.PositiveInfinity;
        double step = Node.Require("step", "the time between samples").Number();
        var defaults = new Schedule(duration, step);
        var schedule = Node.Guard(() => defaults with
        {
            Feedback = Node["feedback"]?.Word<Feedback>() ?? defaults.Feedback,
            Events = events,
            Profile = Node["profile"] is { } profile ? ReadProfile(profile) : null,
            Noise = Node["noise"]?.Numbers() ?? [],
            Seed = seed,
            Tolerance = Node["tolerance"]?.Number() ?? defaults.Tolerance,
            Integrator = Node["integrator"]?.Word<IntegrationMethod>() ?? defaults.Integrator,
        });
        Node.Guard(() => schedule.Validate(frame));
        return schedule;
    }

    /// <summary>The nominal point, a box to draw from, or a list.</summary>
    private double[][] ReadStarts(Node? node)
    {
        if (node is null)
        {
            return [frame.States.Nominals()];
        }

        if (node.IsMap && node[CountKey] is { } count)
        {
            return node.Guard(() => DrawStarts(node, count.Integer()));
        }

        return FitKeys.Rows(node, frame.States, SizeLimits.Runs);
    }

    /// <summary>A state that the box does not name is drawn from its whole range.</summary>
    private double[][] DrawStarts(Node box, int count)
    {
        SizeLimits.Require(count, SizeLimits.Runs, "the number of runs", CountKey);
        var ranges = frame.States.Select(state => (state.Low, state.High)).ToArray();
        foreach (var (name, range) in box.Entries())
        {
            if (!name.Equals(CountKey, StringComparison.OrdinalIgnoreCase))
            {
                ranges[frame.States.Find(name, "state")] = ReadStartRange(range);
            }
        }

        return Sim.Studies.Study.RandomStarts(ranges, count, seed);
    }
}
