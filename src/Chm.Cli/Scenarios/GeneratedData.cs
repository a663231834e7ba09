using Chm.Control;
using Chm.Core.Tables;
using Chm.Sim;

namespace Chm.Cli.Scenarios;

/// <summary>A dynamic scenario's tables that come from an experiment on its plant, in place of a file.</summary>
internal sealed class GeneratedData(DynamicScenario scenario)
{
    /// <summary>The low bits of a table's seed hold its index, so that no two tables share random numbers.</summary>
    private const int IndexBits = 20;

    /// <param name="source">The table's description: <c>{samples: n}</c> or <c>{log: …}</c>.</param>
    /// <param name="index">A number that differs from table to table.</param>
    public Table Generate(Node source, int index)
    {
        if (scenario.Plant is not { } plant)
        {
            throw source.Error("generated data needs a 'plant'. Add one, or name a file.");
        }

        var entries = source.Allow(Keys.Generated).Entries().ToList();
        if (entries.Count != 1)
        {
            throw source.Error("generated data is either {samples: n} or {log: …}. Give one of the two.");
        }

        var (key, description) = entries[0];
        long seed = (scenario.Seed << IndexBits) + index;
        if (key.Equals("samples", StringComparison.OrdinalIgnoreCase))
        {
            return Experiment.Samples(plant, description.Integer(), seed);
        }

        var log = description.Allow(Keys.Experiment);
        return Experiment.Log(plant, ReadSchedule(log, seed), ReadOptions(log, plant));
    }

    /// <summary>How an experiment moves the inputs, on a simulated plant or a real one.</summary>
    public static ExperimentOptions ReadMoves(Node experiment)
    {
        var defaults = new ExperimentOptions();
        return new ExperimentOptions
        {
            Signal = experiment["signal"]?.Word<Excitation>() ?? defaults.Signal,
            Amplitude = experiment["amplitude"]?.Number() ?? defaults.Amplitude,
            Hold = experiment["hold"]?.Positive(),
        };
    }

    private static double ReadTime(Node log, string key, double? fallback) =>
        log[key]?.Number() ?? fallback ?? log.Require(key, "a time").Number();

    /// <summary>What the log does not say is as in the scenario's simulation.</summary>
    private Schedule ReadSchedule(Node log, long seed)
    {
        var simulated = scenario.Simulation?.Schedule;
        bool hasDuration = scenario.Simulation is { IsEndless: false };
        double duration = ReadTime(log, "duration", hasDuration ? simulated!.Duration : null);
        double step = ReadTime(log, "step", simulated?.Step);
        return new Schedule(duration, step)
        {
            Noise = log["noise"]?.Numbers() ?? simulated?.Noise ?? new Dictionary<string, double>(),
            Seed = seed,
        };
    }

    private ExperimentOptions ReadOptions(Node log, Dynamics plant) => ReadMoves(log) with
    {
        MeasuredOnly = log["measured_only"]?.Flag() ?? false,
        Start = log["start"] is { } start ? ReadStart(start, plant) : null,
        Controller = log["feedback"] is { } feedback ? ReadFeedback(feedback, plant) : null,
    };

    private static double[]? ReadStart(Node start, Dynamics plant) =>
        FitKeys.Rows(start, plant.States, SizeLimits.Runs).FirstOrDefault();

    /// <summary>A controller of the scenario that needs no fit, or true for an LQR on the plant, or false.</summary>
    private IController? ReadFeedback(Node feedback, Dynamics plant)
    {
        var choices = new List<KeyValuePair<string, Func<IController?>>>();
        foreach (var controller in scenario.Controllers.Where(controller => !controller.NeedsFit))
        {
            choices.Add(new(controller.Name, () => controller.Create(null)));
        }

        choices.Add(new("true", () => new LqrController(plant)));
        choices.Add(new("false", () => null));
        var create = feedback.OneOf(choices);
        return create();
    }
}
