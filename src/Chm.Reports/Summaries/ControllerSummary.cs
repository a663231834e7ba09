using System.Text.Json.Nodes;
using Chm.Reports.Sections;
using Chm.Sim.Studies;

namespace Chm.Reports.Summaries;

/// <summary>A controller's entry in summary.json. docs/results.md describes the keys.</summary>
internal static class ControllerSummary
{
    public static JsonObject Of(ControllerResult result, Comparison comparison)
    {
        var entry = new JsonObject
        {
            ["cost"] = result.Cost,
            ["settled_fraction"] = result.SettledFraction,
            ["diverged_runs"] = result.DivergedRuns,
            ["runs"] = result.Runs.Count,
            ["cost_spread"] = Json.Map(new[] { ("min", 0), ("p5", 0.05), ("p50", 0.5), ("p95", 0.95), ("max", 1) }.Select(level => KeyValuePair.Create(level.Item1, result.CostQuantile(level.Item2)))),
            ["settling_time"] = result.SettlingTime,
            ["final_error"] = result.Runs.Max(run => run.FinalError),
            ["peak_input"] = result.Runs.Max(run => run.PeakInput),
            ["saturated_steps"] = result.Runs.Sum(run => run.SaturatedSteps),
            ["lyapunov_violations"] = result.Runs.Sum(run => run.LyapunovViolations),
            ["limit_violations"] = Json.Map(result.LimitViolations),
            ["planned_violations"] = Json.Map(result.PlannedViolations),
        };
        if (comparison.Benchmark is not null)
        {
            entry["gap"] = Json.Map(comparison.System.States.Names().Zip(result.Gaps, KeyValuePair.Create));
        }

        if (comparison.Certificates.TryGetValue(result.Name, out var found))
        {
            entry["level_set"] = new JsonObject { ["level"] = found.Set.Level, ["limited_by_region"] = found.Set.IsLimitedByRegion, ["samples"] = found.Set.Samples };
        }

        return entry;
    }
}
