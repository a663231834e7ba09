using Chm.Core.Numerics;

namespace Chm.Sim.Studies;

/// <summary>How one controller did over all the runs of a study.</summary>
public sealed class ControllerResult
{
    private readonly List<RunResult> runs = [];

    internal ControllerResult(string name, int stateCount)
    {
        Name = name;
        Gaps = new double[stateCount];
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

    /// <summary>The first runs, thinned for drawing.</summary>
    internal List<Trace> Traces { get; } = [];

    /// <summary>For each state, its largest distance from the same run under the benchmark controller.</summary>
    internal double[] Gaps { get; }

    /// <summary>The median settling time of the runs that settled; NaN if none did.</summary>
    internal double SettlingTime => Statistics.Median(runs.Select(run => run.SettlingTime).OfType<double>());

    internal double FinalError => runs.Max(run => run.FinalError);

    internal double PeakInput => runs.Max(run => run.PeakInput);

    internal long SaturatedSteps => runs.Sum(run => run.SaturatedSteps);

    internal long LyapunovViolations => runs.Sum(run => run.LyapunovViolations);

    internal OrderedDictionary<string, double> LimitViolations => Total(run => run.LimitViolations);

    internal OrderedDictionary<string, double> PlannedViolations => Total(run => run.PlannedViolations);

    internal double CostQuantile(double level) => Statistics.Quantile(runs.Select(run => run.Cost), level);

    internal void Add(RunResult run) => runs.Add(run);

    /// <summary>Takes in how far this controller's sample is from the benchmark's of the same time.</summary>
    internal void WidenGaps(Sample sample, Sample benchmark)
    {
        for (int s = 0; s < Gaps.Length; s++)
        {
            Gaps[s] = Math.Max(Gaps[s], Math.Abs(sample.SignalValues[s] - benchmark.SignalValues[s]));
        }
    }

    /// <summary>Appends these runs to another result of the same controller, and forgets them here.</summary>
    internal void MoveTo(ControllerResult total)
    {
        total.runs.AddRange(runs);
        total.Traces.AddRange(Traces);
        for (int s = 0; s < Gaps.Length; s++)
        {
            total.Gaps[s] = Math.Max(total.Gaps[s], Gaps[s]);
        }

        runs.Clear();
        Traces.Clear();
    }

    internal IEnumerable<Warning> Warnings()
    {
        string who = $"The controller {Text.Quote(Name)}";
        if (DivergedRuns > 0)
        {
            yield return new Warning(
                "run-diverged",
                $"{who} diverged in {DivergedRuns} of {runs.Count} runs. Their rows in the trajectories end early.");
        }

        var blocked = runs.FindAll(run => run.SetpointBlockedBy is not null);
        if (blocked.Count > 0)
        {
            yield return new Warning(
                "setpoint-unreachable",
                $"{who} ended {blocked.Count} of {runs.Count} runs with a setpoint that its model cannot reach: "
                + $"it is blocked by {blocked[0].SetpointBlockedBy}.");
        }

        foreach (var (limit, steps) in PlannedViolations)
        {
            yield return new Warning(
                "limit-violated",
                $"{who} could not plan within the limit {limit} in {Text.Exact(steps)} steps.");
        }

        long failedSteps = runs.Sum(run => run.FailedSteps);
        if (failedSteps > 0)
        {
            yield return new Warning(
                "controller-not-converged",
                $"{who} had no exact answer in {failedSteps} steps, and applied a safe input within the bounds.");
        }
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
