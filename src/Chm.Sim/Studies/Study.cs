using Chm.Control;
using Chm.Core.Numerics;

namespace Chm.Sim.Studies;

/// <summary>Compares controllers over many runs, on all cores.</summary>
public static class Study
{
    /// <summary>Runs every controller from every start. In run k all of them meet the same noise and the same constants.</summary>
    /// <param name="plant">The plant.</param>
    /// <param name="controllers">For each name, a function that builds the controller. Each thread builds its own.</param>
    /// <param name="starts">The initial states.</param>
    /// <param name="schedule">The course of each run.</param>
    /// <param name="options">What else varies.</param>
    public static IReadOnlyList<ControllerResult> Run(Dynamics plant, IReadOnlyDictionary<string, Func<IController>> controllers, IReadOnlyList<double[]> starts, Schedule schedule, StudyOptions? options = null)
    {
        options ??= new StudyOptions();
        schedule.Validate(plant);
        options.Validate(plant, starts.Count);
        int runs = starts.Count * options.Repeats, batch = (int)Math.Clamp(Math.Min(20_000 / (schedule.Steps + 1), runs / 8), 1, 200);
        double perThread = options.Recorders is null ? 0 : 50.0 * schedule.Steps * (plant.StateCount + plant.InputCount + 2) * controllers.Count;
        SizeLimits.RequireMemory((120.0 * runs * controllers.Count) + (perThread * Math.Min(runs, options.Threads ?? Environment.ProcessorCount)), "This study", "Use fewer runs or a longer step.");
        var results = controllers.Keys.Select(name => new ControllerResult(name, plant.StateCount)).ToArray();
        Workers.Reduce<int[], StudyWorker>(
            Enumerable.Range(0, runs).Chunk(batch),
            () => new StudyWorker(plant, controllers, starts, schedule, options).Run,
            worker =>
            {
                worker.MoveTo(results);
                options.Progress?.Report($"Simulating: {results.FirstOrDefault()?.Runs.Count} of {runs} runs");
            },
            options.Threads);
        return results;
    }

    /// <summary>Initial states drawn uniformly from a box. Start k depends only on the seed and k.</summary>
    internal static double[][] RandomStarts(IReadOnlyList<(double Low, double High)> box, int count, long seed) =>
        [.. Enumerable.Range(0, count).Select(k =>
        {
            var random = new RandomStream(seed, Draw.Start, k);
            return box.Select(range => random.Uniform(range.Low, range.High)).ToArray();
        })];
}
