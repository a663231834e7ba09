using Chm.Core.Numerics;
using Chm.Sim.Metrics;

namespace Chm.Sim.Studies;

/// <summary>How one controller did over all the runs of a study.</summary>
public sealed class ControllerResult
{
    private readonly Dynamics system;
    private readonly List<RunResult> runs = [];
    private readonly List<EventResult> events = [];

    /// <param name="name">The controller's name.</param>
    /// <param name="system">The variables of its loops.</param>
    /// <param name="benchmark">The name of the controller from which gaps are measured, if any.</param>
    internal ControllerResult(string name, Dynamics system, string? benchmark)
    {
        this.system = system;
        Name = name;
        Benchmark = benchmark;
        SignalGaps = new SignalGaps(system.Signals.Count);
    }

    /// <summary>The controller's name.</summary>
    public string Name { get; }

    /// <summary>The runs, in order.</summary>
    public IReadOnlyList<RunResult> Runs => runs;

    /// <summary>The mean of the runs' costs.</summary>
    public double Cost => runs.Average(run => run.Cost);

    /// <summary>The fraction of runs that ended within 2% of half the range of every target.</summary>
    public double SettledFraction => (double)runs.Count(run => run.SettlingTime is not null) / runs.Count;

    /// <summary>The number of runs that diverged.</summary>
    public int DivergedRuns => runs.Count(run => run.HasDiverged);

    /// <summary>How it met each event, in the order of their times.</summary>
    public IReadOnlyList<EventResult> Events => events;

    /// <summary>
    /// For each state and output, its largest distance from the same run under <see cref="StudyOptions.Benchmark"/>.
    /// Empty if the study had none.
    /// </summary>
    public IReadOnlyDictionary<string, double> Gaps => new OrderedDictionary<string, double>(
        Benchmark is null ? [] : system.Signals.Names().Zip(SignalGaps.Values, KeyValuePair.Create));

    internal string? Benchmark { get; }

    /// <summary>Whether it is a baseline that holds its inputs, and so is not meant to reach a target.</summary>
    internal bool IsOpenLoop { get; set; }

    /// <summary>The signals whose offset it works to remove, by an estimator or by integral action.</summary>
    internal IReadOnlyList<string> IntegratedSignals { get; set; } = [];

    /// <summary>The first runs, thinned for drawing.</summary>
    internal List<Trace> Traces { get; } = [];

    internal SignalGaps SignalGaps { get; }

    /// <summary>By the name of each limit that was broken, the worst of any run.</summary>
    internal OrderedDictionary<string, Excursion> Excursions { get; } = [];

    /// <summary>The number of runs that ended at rest away from a target.</summary>
    internal int RunsWithOffset { get; private set; }

    /// <summary>How the first of them ended.</summary>
    internal Offset? FirstOffset { get; private set; }

    /// <summary>For each run that was not settling, how far it still strayed, in half-ranges.</summary>
    internal List<double> LastingErrors { get; } = [];

    /// <summary>For each other run that ended with its setpoint blocked, what blocked it.</summary>
    internal List<string> Obstacles { get; } = [];

    /// <summary>The median settling time of the runs that settled; NaN if none did.</summary>
    internal double SettlingTime => Statistics.Median(runs.Select(run => run.SettlingTime).OfType<double>());

    internal double FinalError => runs.Max(run => run.FinalError);

    internal double PeakInput => runs.Max(run => run.PeakInput);

    internal long SaturatedSteps => runs.Sum(run => run.SaturatedSteps);

    internal long LyapunovViolations => runs.Sum(run => run.LyapunovViolations);

    internal OrderedDictionary<string, double> LimitViolations => Total(run => run.LimitViolations);

    internal OrderedDictionary<string, double> PlannedViolations => Total(run => run.PlannedViolations);

    internal double CostQuantile(double level) => Statistics.Quantile(runs.Select(run => run.Cost), level);

    /// <summary>Takes in a run that has ended.</summary>
    internal void Add(FinishedRun run)
    {
        runs.Add(run.Result);
        if (run.Trace is { Points.Count: > 0 } trace)
        {
            Traces.Add(trace);
        }

        for (int e = 0; e < run.Events.Count; e++)
        {
            if (e == events.Count)
            {
                events.Add(new EventResult(system, run.Events[e].At));
            }

            events[e].Add(run.Events[e]);
        }

        foreach (var excursion in run.Excursions)
        {
            excursion.KeepIfWorst(Excursions);
        }

        if (run.LastingError is { } error)
        {
            LastingErrors.Add(error);
        }
        else if (run.Result.SetpointBlockedBy is { } obstacle)
        {
            Obstacles.Add(obstacle);
        }

        RunsWithOffset += run.Offset is null ? 0 : 1;
        FirstOffset ??= run.Offset;
    }

    /// <summary>For each limit, the sum of the runs' counts, in the order that the limits were first broken.</summary>
    private OrderedDictionary<string, double> Total(Func<RunResult, IReadOnlyDictionary<string, long>> countsOf)
    {
        var totals = new OrderedDictionary<string, double>();
        foreach (var (limit, count) in runs.SelectMany(countsOf))
        {
            totals[limit] = totals.GetValueOrDefault(limit) + count;
        }

        return totals;
    }
}
