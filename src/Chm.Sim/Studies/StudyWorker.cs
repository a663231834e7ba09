using System.Runtime.CompilerServices;
using Chm.Control;
using Chm.Sim.Metrics;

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

    private readonly IReadOnlyList<double[]> starts;
    private readonly Schedule schedule;
    private readonly StudyOptions options;
    private readonly SignalLimit[] limits;
    private readonly QuietStretch quiet;
    private readonly Contender[] contenders;
    private readonly Contender? benchmark;
    private readonly int pointsPerTrace;

    public StudyWorker(
        Dynamics frame,
        IReadOnlyDictionary<string, Func<IController>> controllers,
        IReadOnlyList<double[]> starts,
        Schedule schedule,
        StudyOptions options,
        int runCount)
    {
        this.starts = starts;
        this.schedule = schedule;
        this.options = options;
        limits = SignalLimit.From(frame, options.Limits);
        quiet = QuietStretch.Of(schedule, frame);
        contenders = [.. controllers.Select(entry => new Contender(entry.Key, frame, entry.Value(), schedule))];
        benchmark = Array.Find(contenders, contender => contender.Name == options.Benchmark);
        pointsPerTrace = runCount <= FewRuns ? PointsOfFewRuns : PointsOfManyRuns;
    }

    /// <summary>Makes a batch of runs, and holds what came of them until <see cref="MoveTo"/>.</summary>
    public StudyWorker Run(StudyRun[] runs)
    {
        foreach (var run in runs)
        {
            Start(run);
            StepToEnd(run.Number);
            Finish();
        }

        return this;
    }

    /// <summary>Hands the last batch to the study's results and recorders.</summary>
    public void MoveTo(ControllerResult[] results)
    {
        for (int c = 0; c < contenders.Length; c++)
        {
            contenders[c].MoveTo(results[c]);
            contenders[c].Rows.MoveTo(options.Recorders?[c] ?? Stream.Null);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Start(StudyRun run)
    {
        double[] start = starts[run.Trial / options.Repeats];
        double[]? coefficients = options.DrawCoefficients(run.Plant, schedule.Seed, run.Trial);
        foreach (var contender in contenders)
        {
            contender.MoveOnto(run.Plant);
            contender.Loop.Start(start, run.Trial, coefficients);
            contender.Metrics = new RunMetrics(run.Plant, limits, schedule.HasEvents, quiet);
            contender.Trace = run.Number < options.TracedRuns ? new Trace(pointsPerTrace) : null;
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
                    contender.Rows.Add(contender.Name, run, sample);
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
            contender.Gaps.Widen(contender.Loop.Current, from);
        }
    }

    private void Finish()
    {
        foreach (var contender in contenders)
        {
            contender.Batch.Add(new FinishedRun(contender.Metrics, contender.Trace));
        }
    }

    /// <summary>One controller's loop, with what is gathered of the present run and of the batch.</summary>
    private sealed class Contender(string name, Dynamics plant, IController controller, Schedule schedule)
    {
        private Dynamics plant = plant;

        public string Name => name;

        public Loop Loop { get; private set; } = new(plant, controller, schedule);

        public RunMetrics Metrics { get; set; } = new(plant, [], mayHaveEvents: false);

        /// <summary>Null in a run that is not drawn.</summary>
        public Trace? Trace { get; set; }

        public List<FinishedRun> Batch { get; } = [];

        public SignalGaps Gaps { get; } = new(plant.Signals.Count);

        public TrajectoryRows Rows { get; } = new();

        /// <summary>Closes the loop round this plant, unless it already is.</summary>
        public void MoveOnto(Dynamics next)
        {
            if (next != plant)
            {
                plant = next;
                Loop = new Loop(next, controller, schedule);
            }
        }

        /// <summary>Appends the batch to the controller's result, and forgets it here.</summary>
        public void MoveTo(ControllerResult total)
        {
            total.IsOpenLoop = controller is ConstantController;
            total.IntegratedSignals = controller switch
            {
                PidController pid => pid.IntegratedSignals,
                ModelBasedController { HasEstimator: true } estimating => estimating.Signals,
                _ => [],
            };
            total.SignalGaps.Widen(Gaps);
            Batch.ForEach(total.Add);
            Batch.Clear();
        }
    }
}
