using Chm.Core.Numerics;

namespace Chm.Sim.Studies;

/// <summary>How one controller did over all the runs of a study.</summary>
public sealed class ControllerResult
{
    internal ControllerResult(string name, int states) => (Name, Gaps) = (name, new double[states]);

    /// <summary>The controller's name.</summary>
    public string Name { get; }

    /// <summary>The runs, in order.</summary>
    public IReadOnlyList<RunResult> Runs => RunList;

    /// <summary>The mean of the runs' costs.</summary>
    public double Cost => RunList.Average(run => run.Cost);

    /// <summary>The fraction of runs that ended within 2% of half the range of every target.</summary>
    public double SettledFraction => (double)RunList.Count(run => run.SettlingTime is not null) / RunList.Count;

    /// <summary>The number of runs that diverged.</summary>
    public int DivergedRuns => RunList.Count(run => run.HasDiverged);

    internal List<RunResult> RunList { get; } = [];

    /// <summary>The first runs, thinned for drawing.</summary>
    internal List<Trace> Traces { get; } = [];

    /// <summary>For each state, its largest distance from the same run under the benchmark controller.</summary>
    internal double[] Gaps { get; }

    /// <summary>The median settling time of the runs that settled; NaN if none did.</summary>
    internal double SettlingTime => Statistics.Median(RunList.Select(run => run.SettlingTime).OfType<double>());

    internal OrderedDictionary<string, double> LimitViolations => Total(run => run.LimitViolations);

    internal OrderedDictionary<string, double> PlannedViolations => Total(run => run.PlannedViolations);

    internal double CostQuantile(double level) => Statistics.Quantile(RunList.Select(run => run.Cost), level);

    internal IEnumerable<Warning> Warnings()
    {
        string who = $"The controller {Text.Quote(Name)}";
        if (DivergedRuns > 0)
        {
            yield return new("run-diverged", $"{who} diverged in {DivergedRuns} of {RunList.Count} runs. Their rows in the trajectories end early.");
        }

        if (RunList.Where(run => run.SetpointBlockedBy is not null).ToList() is [var first, ..] blocked)
        {
            yield return new("setpoint-unreachable", $"{who} ended {blocked.Count} of {RunList.Count} runs with a setpoint that its model cannot reach: it is blocked by {first.SetpointBlockedBy}.");
        }

        foreach (var (limit, steps) in PlannedViolations)
        {
            yield return new("limit-violated", $"{who} could not plan within the limit {limit} in {Text.Exact(steps)} steps.");
        }

        if (RunList.Sum(run => run.FailedSteps) is > 0 and long failed)
        {
            yield return new("controller-not-converged", $"{who} had no exact answer in {failed} steps, and applied a safe input within the bounds.");
        }
    }

    private OrderedDictionary<string, double> Total(Func<RunResult, IReadOnlyDictionary<string, long>> counts) =>
        new(RunList.SelectMany(counts).AggregateBy(entry => entry.Key, 0.0, (sum, entry) => sum + entry.Value));
}
