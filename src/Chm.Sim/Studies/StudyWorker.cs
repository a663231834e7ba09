using System.Runtime.CompilerServices;
using Chm.Control;

namespace Chm.Sim.Studies;

/// <summary>
/// One thread's share of a study. It steps all the controllers of a run together, so their gaps need no stored
/// trajectory.
/// </summary>
internal sealed class StudyWorker
{
    // A few runs are drawn one by one, and many as bands, for which fewer points will do.
    private const int FewRuns = 30;
    private const int PointsOfFewRuns = 1024;
    private const int PointsOfManyRuns = 512;

    private readonly Dynamics plant;
    private readonly IReadOnlyList<double[]> starts;
    private readonly Schedule schedule;
    private readonly StudyOptions options;
    private readonly SignalLimit[] limits;
    private readonly Contender[] contenders;
    private readonly Contender? benchmark;
    private readonly int pointsPerTrace;

    public StudyWorker(
        Dynamics plant,
        IReadOnlyDictionary<string, Func<IController>> controllers,
        IReadOnlyList<double[]> starts,
        Schedule schedule,
        StudyOptions options)
    {
        this.plant = plant;
        this.starts = starts;
        this.schedule = schedule;
        this.options = options;
        limits = SignalLimit.From(plant, options.Limits);
        contenders = [.. controllers.Select(entry => new Contender(entry.Key, plant, entry.Value(), schedule))];
        benchmark = options.Benchmark is { } index ? contenders[index] : null;
        pointsPerTrace = starts.Count * options.Repeats <= FewRuns ? PointsOfFewRuns : PointsOfManyRuns;
    }

    /// <summary>Makes a batch of runs, and holds what came of them until <see cref="MoveTo"/>.</summary>
    public StudyWorker Run(int[] runs)
    {
        foreach (int run in runs)
        {
            Start(run);
            StepToEnd(run);
            Finish();
        }

        return this;
    }

    /// <summary>Hands the last batch to the study's results and recorders.</summary>
    public void MoveTo(ControllerResult[] results)
    {
        for (int c = 0; c < contenders.Length; c++)
        {
            contenders[c].Batch.MoveTo(results[c]);
            contenders[c].Rows.MoveTo(options.Recorders?[c] ?? Stream.Null);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Start(int run)
    {
        double[] start = starts[run / options.Repeats];
        double[]? coefficients = options.DrawCoefficients(plant, schedule.Seed, run);
        foreach (var contender in contenders)
        {
            contender.Loop.Start(start, run, coefficients);
            contender.Metrics = new RunMetrics(plant, limits);
            contender.Trace = run < options.TracedRuns ? new Trace(pointsPerTrace) : null;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StepToEnd(int run)
    {
        bool isRecorded = options.Recorders is not null && run < options.RecordedRuns;
        long steps = schedule.Steps;
        for (long index = 0; index <= steps; index++)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            foreach (var contender in contenders)
            {
                if (!contender.Loop.Step(index))
                {
                    continue;
                }

                var sample = contender.Loop.Current;
                contender.Metrics.Add(sample);
                contender.Trace?.Add(sample);
                if (isRecorded)
                {
                    contender.Rows.Add(contender.Batch.Name, run, sample);
                }
            }

            if (benchmark is not null)
            {
                WidenGaps(benchmark.Loop.Current);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WidenGaps(Sample from)
    {
        foreach (var contender in contenders)
        {
            contender.Batch.WidenGaps(contender.Loop.Current, from);
        }
    }

    private void Finish()
    {
        foreach (var contender in contenders)
        {
            contender.Batch.Add(contender.Metrics.Result);
            if (contender.Trace is { } trace)
            {
                contender.Batch.Traces.Add(trace);
            }
        }
    }

    /// <summary>One controller's loop, with what is gathered of the present run and of the batch.</summary>
    private sealed class Contender(string name, Dynamics plant, IController controller, Schedule schedule)
    {
        public Loop Loop { get; } = new(plant, controller, schedule);

        public RunMetrics Metrics { get; set; } = new(plant, []);

        /// <summary>Null in a run that is not drawn.</summary>
        public Trace? Trace { get; set; }

        public ControllerResult Batch { get; } = new(name, plant.Signals.Count);

        public TrajectoryRows Rows { get; } = new();
    }
}
