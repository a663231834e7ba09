using System.Runtime.CompilerServices;
using Chm.Control;

namespace Chm.Sim.Studies;

/// <summary>One thread's share of a study. It steps all the controllers of a run together, so their gaps need no stored trajectory.</summary>
internal sealed class StudyWorker
{
    private readonly Dynamics plant;
    private readonly IReadOnlyList<double[]> starts;
    private readonly Schedule schedule;
    private readonly StudyOptions options;
    private readonly StateLimit[] limits;
    private readonly Loop[] loops;
    private readonly TrajectoryRows[] rows;
    private readonly ControllerResult[] partial;

    public StudyWorker(Dynamics plant, IReadOnlyDictionary<string, Func<IController>> controllers, IReadOnlyList<double[]> starts, Schedule schedule, StudyOptions options)
    {
        (this.plant, this.starts, this.schedule, this.options) = (plant, starts, schedule, options);
        limits = StateLimit.From(plant, options.Limits);
        loops = [.. controllers.Values.Select(create => new Loop(plant, create(), schedule))];
        rows = [.. controllers.Keys.Select(_ => new TrajectoryRows())];
        partial = [.. controllers.Keys.Select(name => new ControllerResult(name, plant.StateCount))];
    }

    public StudyWorker Run(int[] runs)
    {
        Array.ForEach(runs, Run);
        return this;
    }

    public void MoveTo(ControllerResult[] results)
    {
        for (int c = 0; c < results.Length; c++)
        {
            results[c].RunList.AddRange(partial[c].RunList);
            results[c].Traces.AddRange(partial[c].Traces);
            partial[c].RunList.Clear();
            partial[c].Traces.Clear();
            for (int s = 0; s < plant.StateCount; s++)
            {
                results[c].Gaps[s] = Math.Max(results[c].Gaps[s], partial[c].Gaps[s]);
            }

            rows[c].MoveTo(options.Recorders?[c] ?? Stream.Null);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run(int run)
    {
        double[]? constants = options.ConstantsOf(plant, schedule.Seed, run);
        var metrics = new RunMetrics[loops.Length];
        bool traced = run < options.TracedRuns, recorded = options.Recorders is not null && run < options.RecordedRuns;
        long steps = schedule.Steps;
        for (int c = 0; c < loops.Length; c++)
        {
            loops[c].Start(starts[run / options.Repeats], run, constants);
            metrics[c] = new RunMetrics(plant, limits);
            if (traced)
            {
                partial[c].Traces.Add(new Trace(starts.Count * options.Repeats <= 30 ? 1024 : 512));
            }
        }

        for (long index = 0; index <= steps; index++)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            for (int c = 0; c < loops.Length; c++)
            {
                if (!loops[c].Step(index))
                {
                    continue;
                }

                metrics[c].Add(loops[c].Current);
                if (traced)
                {
                    partial[c].Traces[^1].Add(loops[c].Current);
                }

                if (recorded)
                {
                    rows[c].Add(partial[c].Name, run, loops[c].Current);
                }
            }

            for (int c = 0; options.Benchmark is { } benchmark && c < loops.Length; c++)
            {
                Widen(partial[c].Gaps, loops[c].Current, loops[benchmark].Current);
            }
        }

        for (int c = 0; c < loops.Length; c++)
        {
            partial[c].RunList.Add(metrics[c].Result);
        }
    }

    internal static void Widen(double[] gaps, Sample sample, Sample benchmark)
    {
        for (int s = 0; s < gaps.Length; s++)
        {
            gaps[s] = Math.Max(gaps[s], Math.Abs(sample.StateValues[s] - benchmark.StateValues[s]));
        }
    }
}
