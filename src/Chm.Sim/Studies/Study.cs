using Chm.Control;
using Chm.Core.Numerics;

namespace Chm.Sim.Studies;

/// <summary>Compares controllers over many runs, on all cores.</summary>
public static class Study
{
    // A thread takes runs in batches: long enough to be worth the handing over, and enough of them to share out.
    private const int SamplesPerBatch = 20_000;
    private const int FewestBatches = 8;
    private const int MostRunsPerBatch = 200;

    // Every run keeps a result, and a thread holds a run's rows as text until it is that run's turn to be written.
    private const double BytesPerResult = 120;
    private const double BytesPerRecordedCell = 50;

    /// <summary>
    /// Runs every controller from every start. In run k all of them meet the same noise and the same constants.
    /// </summary>
    /// <param name="plant">The plant.</param>
    /// <param name="controllers">
    /// For each name, a function that builds the controller. Each thread builds its own.
    /// </param>
    /// <param name="starts">The initial states.</param>
    /// <param name="schedule">The course of each run.</param>
    /// <param name="options">What else varies.</param>
    public static IReadOnlyList<ControllerResult> Run(
        Dynamics plant,
        IReadOnlyDictionary<string, Func<IController>> controllers,
        IReadOnlyList<double[]> starts,
        Schedule schedule,
        StudyOptions? options = null)
    {
        options ??= new StudyOptions();
        schedule.Validate(plant);
        options.Validate(plant, starts.Count);
        var runs = Enumerable.Range(0, starts.Count * options.Repeats).Select(k => new StudyRun(k, plant, k));
        return Make([.. runs], controllers, starts, schedule, options);
    }

    /// <summary>
    /// Runs every controller once on each of several plants, such as a fit's draws. Run k has the start, noise and
    /// constants of run k of <see cref="Run"/>, whose runs are gone through again if there are more plants.
    /// </summary>
    /// <param name="plants">The plants, which all have the same variables.</param>
    /// <param name="controllers">
    /// For each name, a function that builds the controller. Each thread builds its own.
    /// </param>
    /// <param name="starts">The initial states.</param>
    /// <param name="schedule">The course of each run.</param>
    /// <param name="options">What else varies.</param>
    public static IReadOnlyList<ControllerResult> RunOnEach(
        IReadOnlyList<Dynamics> plants,
        IReadOnlyDictionary<string, Func<IController>> controllers,
        IReadOnlyList<double[]> starts,
        Schedule schedule,
        StudyOptions? options = null)
    {
        options ??= new StudyOptions();
        if (plants.Count == 0 || !plants.All(plant => NamesOf(plant).SequenceEqual(NamesOf(plants[0]))))
        {
            throw new InputException("give one plant or more, all with the same variables.");
        }

        foreach (var plant in plants)
        {
            schedule.Validate(plant);
            options.Validate(plant, starts.Count);
        }

        int trials = starts.Count * options.Repeats;
        var runs = plants.Select((plant, k) => new StudyRun(k, plant, k % trials));
        return Make([.. runs], controllers, starts, schedule, options);
    }

    /// <summary>Initial states drawn uniformly from a box. Start k depends only on the seed and k.</summary>
    /// <param name="box">The range of each state, in order. Equal ends fix the state.</param>
    /// <param name="count">The number of starts.</param>
    /// <param name="seed">The seed.</param>
    /// <exception cref="InputException">The count is negative, or a bound is not finite.</exception>
    public static double[][] RandomStarts(IReadOnlyList<(double Low, double High)> box, int count, long seed = 0)
    {
        if (count < 0)
        {
            throw InputException.At("count", "the number of starts cannot be negative.");
        }

        if (!box.All(range => double.IsFinite(range.Low) && double.IsFinite(range.High)))
        {
            throw InputException.At("starts", "a box of starts needs finite bounds for each state.");
        }

        var starts = new double[count][];
        for (int k = 0; k < count; k++)
        {
            var random = new RandomStream(seed, Draw.Start, k);
            starts[k] = new double[box.Count];
            for (int s = 0; s < box.Count; s++)
            {
                starts[k][s] = random.Uniform(box[s].Low, box[s].High);
            }
        }

        return starts;
    }

    /// <summary>
    /// Whether model-based controllers should have an estimator by default. They should if the runs hold anything
    /// that a model does not foresee: an event, a profile, noise, or constants that are drawn.
    /// </summary>
    /// <param name="schedule">
    /// The course of each run. Every event counts. One that only gives the opening setpoint may be left out if every
    /// model is the plant itself.
    /// </param>
    /// <param name="options">What else varies.</param>
    public static bool CallsForEstimator(Schedule schedule, StudyOptions? options = null) =>
        schedule.HasEvents || schedule.HasNoise || options?.Constants.Count > 0;

    /// <summary>
    /// The tightest limits that any controller has on each signal. As <see cref="StudyOptions.Limits"/>, they judge
    /// the controllers that have none alike.
    /// </summary>
    /// <param name="limits">Each controller's own limits, such as <see cref="MpcOptions.Limits"/>.</param>
    public static IReadOnlyDictionary<string, (double Low, double High)> TightestLimits(
        IEnumerable<IReadOnlyDictionary<string, (double Low, double High)>> limits)
    {
        var tightest = new Dictionary<string, (double Low, double High)>();
        foreach (var (signal, range) in limits.SelectMany(own => own))
        {
            var soFar = tightest.GetValueOrDefault(signal, range);
            tightest[signal] = (Math.Max(soFar.Low, range.Low), Math.Min(soFar.High, range.High));
        }

        return tightest;
    }

    private static string[] NamesOf(Dynamics plant) =>
        [.. plant.States.Names(), .. plant.Inputs.Names(), .. plant.Outputs.Names()];

    private static ControllerResult[] Make(
        StudyRun[] runs,
        IReadOnlyDictionary<string, Func<IController>> controllers,
        IReadOnlyList<double[]> starts,
        Schedule schedule,
        StudyOptions options)
    {
        var frame = runs[0].Plant;
        RequireMemory(frame, controllers.Count, runs.Length, schedule, options);
        if (options.Benchmark is { } benchmark)
        {
            _ = controllers.Keys.ToArray().Find(benchmark, "controller");
        }

        ControllerResult[] results =
            [.. controllers.Keys.Select(name => new ControllerResult(name, frame, options.Benchmark))];
        var batches = runs.Chunk(BatchSize(runs.Length, schedule));
        Workers.Reduce<StudyRun[], StudyWorker>(batches, NewWorker, Collect, options.Threads);
        return results;

        Func<StudyRun[], StudyWorker> NewWorker() =>
            new StudyWorker(frame, controllers, starts, schedule, options, runs.Length).Run;

        void Collect(StudyWorker worker)
        {
            worker.MoveTo(results);
            options.Progress?.Report($"Simulating: {results.FirstOrDefault()?.Runs.Count} of {runs.Length} runs");
        }
    }

    private static int BatchSize(int runs, Schedule schedule)
    {
        long wanted = Math.Min(SamplesPerBatch / (schedule.Steps + 1), runs / FewestBatches);
        return (int)Math.Clamp(wanted, 1, MostRunsPerBatch);
    }

    private static void RequireMemory(
        Dynamics plant, int controllers, int runs, Schedule schedule, StudyOptions options)
    {
        double bytes = BytesPerResult * runs * controllers;
        if (options.Recorders is not null)
        {
            // Besides the variables, a row holds the run and the time.
            int cellsPerRow = plant.Signals.Count + plant.InputCount + 2;
            int threads = Math.Min(runs, options.Threads ?? Environment.ProcessorCount);
            bytes += BytesPerRecordedCell * schedule.Steps * cellsPerRow * controllers * threads;
        }

        SizeLimits.RequireMemory(bytes, "This study", "Use fewer runs or a longer step.");
    }
}
