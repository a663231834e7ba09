using System.Text.Json.Nodes;
using Chm.Control;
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
            ["cost_spread"] = CostSpread(result),
            ["settling_time"] = result.SettlingTime,
            ["final_error"] = result.FinalError,
            ["peak_input"] = result.PeakInput,
            ["saturated_steps"] = result.SaturatedSteps,
            ["lyapunov_violations"] = result.LyapunovViolations,
            ["limit_violations"] = Json.Map(result.LimitViolations),
            ["planned_violations"] = Json.Map(result.PlannedViolations),
        };
        if (comparison.Benchmark is not null)
        {
            entry["gap"] = Json.Map(comparison.System.States.Names().Zip(result.Gaps, KeyValuePair.Create));
        }

        if (comparison.Certificates.TryGetValue(result.Name, out var certificate))
        {
            entry["level_set"] = Write(certificate.Set);
        }

        return entry;
    }

    private static JsonObject CostSpread(ControllerResult result) => new()
    {
        ["min"] = result.CostQuantile(0),
        ["p5"] = result.CostQuantile(0.05),
        ["p50"] = result.CostQuantile(0.5),
        ["p95"] = result.CostQuantile(0.95),
        ["max"] = result.CostQuantile(1),
    };

    private static JsonObject Write(LevelSet set) => new()
    {
        ["level"] = set.Level,
        ["limited_by_region"] = set.IsLimitedByRegion,
        ["samples"] = set.Samples,
    };
}
